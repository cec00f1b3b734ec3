# Records smooth.spline and fields::Tps on generated inputs, for the tests of the conventions.
# From the project's root: Rscript tools/record_r.R    (needs the packages fields and jsonlite)
suppressMessages(library(fields))
set.seed(1978)

# Inputs have few decimals, so that JSON holds exactly what R was given.
curve_data <- function(n, from, to, decimals, weighted = FALSE) {
  x <- round(runif(n, from, to), decimals)
  y <- round(sin(7 * (x - from) / (to - from)) + rnorm(n, sd = 0.2), 4)
  list(x = x, y = y, w = if (weighted) round(exp(rnorm(n, 1)), 2))
}

surface_data <- function(n, widths, repeats = 0, weighted = FALSE) {
  unit <- matrix(runif(n * length(widths)), n)[c(1:n, seq_len(repeats)), , drop = FALSE]
  y <- round(sin(3 * rowSums(unit)) + rnorm(nrow(unit), sd = 0.1), 4)
  x <- round(sweep(unit, 2, widths, "*") + 5, 3)
  list(x = x, y = y, w = if (weighted) round(exp(rnorm(nrow(unit), 1)), 2))
}

spline_runs <- function(data, all_knots = TRUE) {
  settings <- list(list(lambda = 1e-5), list(lambda = 1e-2), list(spar = 0.4), list(spar = 0.9))
  runs <- lapply(settings, function(given) {
    fit <- do.call(smooth.spline, c(data, given, all.knots = all_knots))
    list(given = names(given), lambda = fit$lambda, spar = fit$spar, df = fit$df,
         fitted = predict(fit, data$x)$y)
  })
  c(data, list(all_knots = all_knots, runs = runs))
}

tps_runs <- function(data, m = 2, scale_type = "unscaled") {
  weights <- if (is.null(data$w)) rep(1, length(data$y)) else data$w
  runs <- lapply(c(1e-3, 0.3), function(lambda) {
    fit <- Tps(data$x, data$y, m = m, weights = weights, lambda = lambda,
               scale.type = scale_type, give.warnings = FALSE)
    list(lambda = lambda, df = fit$eff.df, fitted = c(predict(fit, data$x)))
  })
  c(data, list(m = m, scale_type = scale_type, runs = runs))
}

recording <- list(
  source = sprintf(
    "Outputs of stats::smooth.spline and of Tps in fields %s, under %s on %s, written by tools/record_r.R. Inputs are generated, except R's data set cars (Ezekiel 1930). w is null where no weights were given.",
    packageVersion("fields"), R.version.string, R.version$arch
  ),
  smooth_spline = list(
    even = spline_runs(list(x = 1:20, y = round(sqrt(1:20) + rnorm(20, sd = 0.3), 3), w = NULL)),
    uneven = spline_runs(curve_data(30, -3, 40, 2)),
    weights = spline_runs(curve_data(30, 1900, 2000, 1, weighted = TRUE)),
    ties = spline_runs(curve_data(45, 0, 2, 1)),
    weights_and_ties = spline_runs(curve_data(45, 0, 0.25, 2, weighted = TRUE)),
    cars = spline_runs(list(x = cars$speed, y = cars$dist, w = NULL)),
    long = spline_runs(curve_data(120, 0, 10, 2)),
    default_knots_short = spline_runs(curve_data(40, 0, 10, 2), all_knots = FALSE),
    default_knots = spline_runs(curve_data(120, 0, 10, 2, weighted = TRUE), all_knots = FALSE),
    default_knots_long = spline_runs(curve_data(260, 0, 10, 3), all_knots = FALSE)
  ),
  tps = list(
    line = tps_runs(surface_data(25, 4)),
    plane = tps_runs(surface_data(30, c(2, 5))),
    weights = tps_runs(surface_data(30, c(2, 5), weighted = TRUE)),
    weights_and_ties = tps_runs(surface_data(25, c(3, 1), repeats = 8, weighted = TRUE)),
    third_order = tps_runs(surface_data(30, c(2, 3)), m = 3),
    space = tps_runs(surface_data(30, c(1, 2, 3))),
    default_scaling = tps_runs(surface_data(30, c(2, 50)), scale_type = "range")
  )
)
jsonlite::write_json(recording, "reference_outputs/recorded/r_conventions.json",
                     digits = NA, auto_unbox = TRUE, null = "null", na = "null")
