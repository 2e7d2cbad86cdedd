"""Finite-element limit analysis in plane strain: a static and a kinematic bound on the force of a rigid body.

It needs none of the compiled kernels, so that a worker process starts quickly.
"""
