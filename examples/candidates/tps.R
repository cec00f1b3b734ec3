# smoothsayer crosscheck thin-plate --command "Rscript examples/candidates/tps.R" --curves
source(file.path(Sys.getenv("SMOOTHSAYER_LOOPS"), "serve.R"))
suppressMessages(library(fields))

serve(function(x, z, m = 2, sigma = rep(1, length(z)), lam = decline("lam must be given")) {
  # Tps sums the squares where we take their mean, and by default rescales each coordinate.
  fit <- Tps(x, z, m, weights = sigma^-2, lambda = length(z) * lam, scale.type = "unscaled",
             give.warnings = FALSE)
  curve <- function(points, nu) if (any(nu > 0)) decline("values only") else predict(fit, points)
  list(fitted = fit$fitted.values, curve = curve)
})
