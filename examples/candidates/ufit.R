# smoothsayer crosscheck monotonic --command "Rscript examples/candidates/ufit.R"
source(file.path(Sys.getenv("SMOOTHSAYER_LOOPS"), "serve.R"))

serve(function(y, k, x = seq_along(y), weights = rep(1, length(y)), first = "increasing") {
  if (k != 2) decline("a unimodal fit has two sections")
  if (anyDuplicated(x)) decline("ufit asks for distinct x")
  sign <- if (first == "increasing") 1 else -1
  sign * Iso::ufit(sign * y[order(x)], w = weights[order(x)])$y[rank(x)]
})
