# Each wall theory against the static bound of limit analysis, under one load at a time. It takes a few minutes.
title: Which wall theory is nearest to a rigorous bound?

models:
  wall: {theory: [reflected, wedge, janssen, coulomb]}

scenarios:
  plain:      {c: 0, surcharge: 0,  slope: 0,  kh: 0,    water_depth: .inf}
  cohesion:   {c: 6, surcharge: 0,  slope: 0,  kh: 0,    water_depth: .inf}
  surcharged: {c: 0, surcharge: 30, slope: 0,  kh: 0,    water_depth: .inf}
  sloping:    {c: 0, surcharge: 0,  slope: 15, kh: 0,    water_depth: .inf}
  earthquake: {c: 0, surcharge: 0,  slope: 0,  kh: 0.2,  water_depth: .inf}
  wet:        {c: 0, surcharge: 0,  slope: 0,  kh: 0,    water_depth: 5}

parameters:
  b0: [1, 2, 4, 8]
  phi: [25, 38]
  wall_roughness: [0, 0.67]
  far_roughness: [0, 0.67]
  delta: wall_roughness * phi
  delta_far: far_roughness * phi
  H: 10
  gamma: 18
  gamma_sat: 20
  bound_gap: 0.01

outputs: [Ea, Ea_kinematic]
compare: {output: Ea, reference: limit_analysis}
