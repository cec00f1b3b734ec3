! The body of `integrate` in wp_paths.f90, for the sizes q, k and nu that its host declares.
type(model), intent(in) :: problem
type(path), intent(inout) :: curve
logical, intent(out) :: finite
type(path), intent(in), optional :: base
type(feedback), intent(in), optional :: gains
real(dp), intent(in), optional :: length
real(dp) :: x(q + 2), h_inside(q + k, q + 2), h_next(q + k, k), f_next(nu, q + 2), taylor(0:2)
real(dp) :: shift(q + k + nu), state(k + nu), shape(q + k), top(q + 2)
real(dp) :: moved(lanes*problem%groups), by_lane(lanes), h, total
integer :: i, j, g

finite = .false.
moved = 0
if (present(base)) moved(:problem%free) = curve%w(:problem%free) - base%w(:problem%free)
state = curve%states(:k + nu, 1)
do i = 1, problem%cells
    if (present(base)) then
        shift(q + 1:) = state - base%states(:k + nu, i)
        do j = q, 1, -1
            by_lane = 0
            do g = 1, problem%groups
                by_lane = by_lane + gains%by_zeros(:lanes, j, g, i)*moved(lanes*(g - 1) + 1:lanes*g)
            end do
            shift(j) = -(length*gains%alone(j, i) + sum(by_lane)) &
                       - dot_product(gains%by_state(j + 1:q + k + nu, j, i), shift(j + 1:))
            curve%controls(j, i) = base%controls(j, i) + shift(j)
        end do
    end if
    call describe_cell(i)
    shape(:q) = curve%controls(:q, i)
    shape(q + 1:) = state(:k)
    top = problem%sign
    do j = 1, problem%zeros
        top = top*((x - curve%w(j)) + hair)
    end do
    do g = 1, q + 2
        h = dot_product(h_inside(:, g), shape)
        if (.not. h < largest_h) return
        top(g) = top(g)*exp(max(h, -largest_h))
        curve%top(g, i) = top(g)
    end do
    do j = 1, k
        state(j) = dot_product(h_next(:, j), shape)
    end do
    do j = 1, nu
        total = dot_product(f_next(j, :), top) + dot_product(taylor(1:nu - j), state(k + j + 1:))
        state(k + j) = state(k + j) + total
    end do
    if (.not. abs(state(k + 1)) < largest_f) return
    do j = 1, k + nu
        curve%states(j, i + 1) = state(j)
    end do
end do
finite = .true.

contains

include 'wp_cell.inc'
