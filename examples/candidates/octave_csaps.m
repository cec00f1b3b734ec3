% smoothsayer crosscheck spline --command "octave -qf examples/candidates/octave_csaps.m"
addpath(getenv('SMOOTHSAYER_LOOPS'));
pkg load splines

function result = fit(c)
  if ~isfield(c, 'lam'), decline('csaps has no GCV'); end
  if numel(unique(c.x)) < numel(c.x), decline('csaps asks for distinct x'); end
  if c.lam > 0 && c.lam < 1e-7, decline('p = 1 / (1 + lam) cannot hold nine digits of so small a lam'); end
  if ~isfield(c, 'sigma'), c.sigma = ones(size(c.y)); end
  [x, order] = sort(c.x);
  pp = csaps(x, c.y(order), 1 / (1 + c.lam), [], c.sigma(order) .^ -2);
  result = struct('fitted', ppval(pp, c.x), 'curve', @(points, nu) ppval(ppder(pp, nu), points));
end

serve(@fit, {'x', 'y', 'sigma', 'lam'});
