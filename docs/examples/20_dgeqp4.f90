! Calls dgeqp4 as one calls dgeqp3, and forms Q with LAPACK's dorgqr.
!   gfortran 20_dgeqp4.f90 $(pkg-config --libs hqrrp) -llapack
program pivoted_qr
  implicit none
  integer, parameter :: m = 400, n = 300, true_rank = 120
  double precision, allocatable :: left(:, :), right(:, :), a(:, :), q(:, :), r(:, :), work(:)
  double precision :: tau(n), size_wanted(1), residual
  integer :: jpvt(n), info, j, rank
  external :: dgeqp4, dorgqr

  allocate (left(m, true_rank), right(true_rank, n), r(n, n))
  call random_number(left)
  call random_number(right)
  a = matmul(left - 0.5d0, right - 0.5d0)

  q = a
  jpvt = 0  ! no column is fixed
  call dgeqp4(m, n, q, m, jpvt, tau, size_wanted, -1, info)
  allocate (work(int(size_wanted(1))))
  call dgeqp4(m, n, q, m, jpvt, tau, work, size(work), info)
  if (info /= 0) error stop 'dgeqp4 failed'

  r = 0
  do j = 1, n
    r(:j, j) = q(:j, j)
  end do
  call dorgqr(m, n, n, q, m, tau, work, size(work), info)

  rank = count([(abs(r(j, j)) > m*epsilon(1d0)*abs(r(1, 1)), j=1, n)])
  residual = norm2(a(:, jpvt) - matmul(q, r))/norm2(a)
  print '(a, i0, a, es8.1)', 'rank ', rank, ', residual ', residual
  if (rank /= true_rank .or. .not. residual < 1d-14) error stop 'wrong result'
  deallocate (left, right, a, q, r, work)
end program
