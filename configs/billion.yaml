# 10⁹ wall cases. Storing them would take 9 GB, so only the extremes and the mean are kept, for each height.
# This is a test of speed, so it takes one plane, and is warned. To design, use reflected: it takes several times as long.
title: The worst of a billion walls
models:
  wall: {theory: wedge}
parameters:
  H: {start: 3, stop: 12, num: 10}
  gamma: {start: 16, stop: 20, num: 5}
  phi: {start: 20, stop: 39.5, num: 40}
  c: {start: 0, stop: 24, num: 25}
  delta: {start: 0, stop: 19, num: 20}
  cw: {start: 0, stop: 9, num: 10}
  b0: {start: 0.5, stop: 10.4, num: 100}
outputs: [Ea]
reduce:
  over: [gamma, phi, c, delta, cw, b0]
