function serve(fit, names)
% SERVE  The loop that makes an Octave or MATLAB function a candidate for smoothsayer crosscheck.
%
%     addpath(getenv('SMOOTHSAYER_LOOPS'));
%     serve(@(c) my_spline(c.x, c.y, c.lam), {'x', 'y', 'lam'});
%
% FIT gets each case as a struct, with lists as columns and lists of points as matrices. A case is
% declined if it has a field that is not in NAMES, or if FIT calls DECLINE. FIT returns the fitted
% values, or struct('fitted', values, 'curve', @(points, nu) ...) to have its curve judged too.
  while true
    try
      line = input('', 's'); % fgetl would wait for the first character of the next line.
    catch
      return
    end
    if isempty(line)
      return
    end
    try
      % Whatever the function prints must not pass for an answer.
      fprintf(2, '%s', evalc('reply = answer(fit, names, jsondecode(line));'));
    catch problem
      keys = {'error', 'unsupported'};
      reply = jsonencode(struct(keys{1 + is_declined(problem)}, problem.message));
    end
    fprintf(1, '%s\n', reply);
    if exist('OCTAVE_VERSION', 'builtin')
      fflush(1);
    end
  end
end

function reply = answer(fit, names, request)
  unknown = setdiff(fieldnames(request), [names(:); {'evaluate'}]);
  if ~isempty(unknown)
    decline(['the function has no argument ' unknown{1}]);
  end
  result = fit(request);
  if ~isstruct(result)
    result = struct('fitted', result);
  end
  reply = ['{"fitted":' numbers(result.fitted)];
  if isfield(request, 'evaluate') && isfield(result, 'curve')
    parts = arrayfun(@(q) evaluated(result.curve, q), request.evaluate, 'UniformOutput', false);
    reply = [reply ',"curve":[' strjoin(parts', ',') ']'];
  end
  reply = [reply '}'];
end

function text = evaluated(curve, question)
  try
    text = numbers(curve(question.points, question.nu));
  catch problem
    if ~is_declined(problem)
      rethrow(problem);
    end
    text = 'null';
  end
end

function text = numbers(values)
  % jsonencode would print 15 digits at most, and a double needs 17.
  text = regexprep(sprintf('%.17g,', values), '-?(NaN|NA|Inf)', 'null');
  text = ['[' text(1:end - 1) ']'];
end

function yes = is_declined(problem)
  yes = strcmp(problem.identifier, 'smoothsayer:declined');
end
