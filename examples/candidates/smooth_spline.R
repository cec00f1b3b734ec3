# smoothsayer crosscheck spline --command "Rscript examples/candidates/smooth_spline.R" --curves
source(file.path(Sys.getenv("SMOOTHSAYER_LOOPS"), "serve.R"))

serve(function(x, y, sigma = rep(1, length(y)), lam = decline("lam must be given")) {
  if (length(unique(x)) < 4) decline("smooth.spline asks for four distinct x")
  w <- sigma^-2
  # R maps x to [0, 1] and the weights to a mean of 1. It merges x that are closer than tol.
  lambda <- lam / (mean(w) * diff(range(x))^3)
  fit <- smooth.spline(x, y, w, lambda = lambda, all.knots = TRUE, tol = min(diff(sort(unique(x)))) / 4)
  list(fitted = predict(fit, x)$y, curve = function(points, nu) predict(fit, points, nu)$y)
})
