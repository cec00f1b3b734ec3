function decline(why)
% DECLINE  Leave a case, or one question about the curve, unanswered. See SERVE.
  error('smoothsayer:declined', '%s', why);
end
