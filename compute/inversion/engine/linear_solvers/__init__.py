"""The ways to solve for a Gauss-Newton step.

| Module | Problem | Regularisation | Method |
|---|---|---|---|
| `dense` | `Problem` | `DenseRegularisation` | Cholesky, with bounds as an active set |
| `block_sparse` | `StackedProblem` | `SparseRegularisation` | Preconditioned conjugate gradients |
| `whitened` | `LargeProblem` | `BandedRegularisation` | Cholesky in data space or model space |
"""
