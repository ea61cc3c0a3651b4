"""The inversion engine, which knows no method and no earth.

`gauss_newton` and `nlcg` lower misfit + trade-off × roughness. They are put together from a
`problem`, a `misfit`, a `regularisation` and, for Gauss-Newton, one of the `linear_solvers`.
`occam` and `cooling` choose the trade-off. `appraisal` and `sampling` give the uncertainty.
"""
