# The loop that makes an R function a candidate for `smoothsayer crosscheck`. It needs jsonlite.
#
#     source(file.path(Sys.getenv("SMOOTHSAYER_LOOPS"), "serve.R"))
#     serve(function(y, k) if (k == 1) isoreg(y)$yf else decline("one section only"))
#
# The function gets each case's arguments by name, with lists of points as matrices. A case is
# declined if the function lacks one of its names. The function returns the fitted values, or
# list(fitted = , curve = function(points, nu) ...) to have its curve judged under --curves.

decline <- function(why) stop(errorCondition(why, class = "declined"))

serve <- function(fit) {
  text <- function(key, words) jsonlite::toJSON(setNames(list(words), key), auto_unbox = TRUE)
  # jsonlite would print 15 digits at most, and a double needs 17.
  numbers <- function(values) {
    printed <- ifelse(is.finite(values), sprintf("%.17g", as.double(values)), "null")
    paste0("[", paste(printed, collapse = ","), "]")
  }
  as_doubles <- function(value) {
    if (is.character(value) || is.logical(value)) value else if (length(value)) value + 0 else double()
  }
  answer <- function(request) {
    questions <- request[["evaluate"]]
    request[["evaluate"]] <- NULL
    taken <- names(formals(fit))
    unknown <- setdiff(names(request), taken)
    if (length(unknown) && !"..." %in% taken) {
      decline(paste("the function has no argument", unknown[1]))
    }
    result <- do.call(fit, lapply(request, as_doubles))
    if (!is.list(result)) result <- list(fitted = result)
    curve <- NULL
    if (length(questions) && is.function(result[["curve"]])) {
      parts <- vapply(questions, function(question) {
        tryCatch(numbers(result$curve(question$points, question$nu)), declined = function(e) "null")
      }, "")
      curve <- paste0(',"curve":[', paste(parts, collapse = ","), "]")
    }
    paste0('{"fitted":', numbers(result[["fitted"]]), curve, "}")
  }
  input <- file("stdin", "r")
  while (length(line <- readLines(input, 1))) {
    sink(stderr()) # Whatever the function prints must not pass for an answer.
    reply <- tryCatch(
      answer(jsonlite::parse_json(line, simplifyVector = TRUE, simplifyDataFrame = FALSE)),
      declined = function(e) text("unsupported", conditionMessage(e)),
      error = function(e) text("error", conditionMessage(e))
    )
    sink()
    writeLines(reply)
    flush(stdout())
  }
}
