# smoothsayer crosscheck monotonic --command "Rscript examples/candidates/isoreg.R"
source(file.path(Sys.getenv("SMOOTHSAYER_LOOPS"), "serve.R"))

serve(function(y, k, x = seq_along(y), first = "increasing") {
  if (k > 1) decline("isotonic regression has one section")
  sign <- if (first == "increasing") 1 else -1
  fit <- isoreg(x, sign * y)
  sign * if (fit$isOrd) fit$yf else fit$yf[order(fit$ord)]
})
