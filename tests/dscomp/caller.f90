! A caller with files of its own. It obeys one command from each line of standard input.
! Its problem is the one behind the files in stored/.
program caller
  implicit none
  character(200) :: line
  character(20) :: verb, word(6)
  integer :: unit, ios, nvalam = 1, nactiv = 0, bigm = 2, istate(9) = 0, iactch(31) = 0
  integer :: powers(1, 2) = 0
  double precision :: x(5) = [0, 1, 2, 3, 4], s(2) = [1.5, 3.5], z(5) = [0, 2, 2, 0, -1]
  double precision :: lamvec(31) = 0, voflam(31) = 0, coef(9) = 0, hhat(5) = 0

  do
    read (*, '(A)', iostat=ios) line
    if (ios /= 0) exit
    line = trim(line) // ' /'
    read (line, *) verb, unit, word
    select case (verb)
    case ('open', 'scratch')
      call connect
    case ('close')
      close (unit)
    case ('rewind')
      rewind (unit)
    case ('write', 'begin', 'read')
      call transfer_record
    case ('fit')
      call fit(isave=unit, iqpout=0)
    case ('print')
      call fit(isave=0, iqpout=2)
    case ('save')
      z(1) = unit  ! A mark, by which `load` tells one solution from another.
      call dswrts(x, 1, 1, 5, s, 1, 2, z, 2, nvalam, istate, nactiv, iactch, powers, 1, bigm, &
                  coef, hhat, voflam, lamvec)
    case ('load')
      call load
    case default
      error stop 'unknown command'
    end select
  end do

contains

  ! open UNIT FORM ACCESS ACTION POSITION NAME; scratch UNIT FORM
  subroutine connect
    if (verb == 'scratch') then
      open (unit, status='scratch', form=word(1))
    else if (word(2) == 'direct') then
      open (unit, file=word(5), form=word(1), access='direct', action=word(3), recl=20)
    else
      open (unit, file=word(5), form=word(1), access=word(2), action=word(3), position=word(4))
    end if
  end subroutine

  subroutine transfer_record
    character(20) :: form, access
    integer :: record
    logical :: text

    inquire (unit, form=form, access=access, nextrec=record)
    text = form == 'FORMATTED'
    if (verb == 'begin') then
      write (unit, '(A)', advance='no') trim(word(1))
    else if (verb == 'write' .and. access == 'DIRECT') then
      if (text) write (unit, '(A)', rec=record) word(1)
      if (.not. text) write (unit, rec=record) word(1)
    else if (verb == 'write') then
      if (text) write (unit, '(A)') trim(word(1))
      if (.not. text) write (unit) word(1)
    else
      if (text) read (unit, '(A)', iostat=ios) word(1)
      if (.not. text) read (unit, iostat=ios) word(1)
      if (ios /= 0) word(1) = 'nothing'
      print '(2A)', 'read ', trim(word(1))
    end if
  end subroutine

  subroutine fit(isave, iqpout)
    integer, intent(in) :: isave, iqpout
    integer :: indlam, nvalle, nvalri, itmax, iwork(11), ierr
    double precision :: bl(9), bu(9), sigma(5), zero, finity, wmach(15), thetam, work(600)

    bl = 0; bu = 1; lamvec(1) = 0.1d0; nvalle = 0; nvalri = 0; itmax = 0
    call dscomp(x, 1, 1, 5, s, 1, 2, z, 2, bl, bu, 1, sigma, 0d0, zero, finity, indlam, lamvec, &
                nvalle, nvalri, nvalam, isave, 0, istate, nactiv, itmax, 0, iqpout, iactch, wmach, &
                powers, 1, bigm, coef, hhat, voflam, thetam, iwork, 11, work, 600, ierr)
    print '(A, I0)', 'ierr ', ierr
  end subroutine

  subroutine load
    integer :: dim, nobs, ncons, m

    call dsrds(x, 1, dim, nobs, s, 1, ncons, z, m, nvalam, istate, nactiv, iactch, powers, 1, &
               bigm, coef, hhat, voflam, lamvec)
    if (nvalam < 0) print '(A, I0)', 'refused ', nvalam
    if (nvalam > 0) print '(A, I0)', 'loaded ', nint(z(1))
  end subroutine
end program
