C     A MESSGW that prints nothing (L2W-7).  The Python package links it
C     in place of l2wpma/messgw.f, and so can a Fortran program.
      SUBROUTINE MESSGW(MODE, I1, N, KSECTN, NL, NU, LABEL)
      IMPLICIT NONE
      INTEGER MODE, I1, N, KSECTN, NL, NU, LABEL

C     No label is negative, but compilers warn of unused arguments.
      IF (LABEL .LT. 0) WRITE (*, *) MODE, I1, N, KSECTN, NL, NU
      END
