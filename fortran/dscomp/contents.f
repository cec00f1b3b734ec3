C     DSHOLD tells what the file that is open on IUNIT holds (DSC-60):
C
C        0  nothing
C        1  our solution if TEXT, or else our matrices, even cut short
C        2  the same, and then something else
C        3  something else
C        4  unknown; it has no name, as for a scratch file
C
C     Reading the unit would move it, and Fortran need not open one file
C     twice.  So this routine alone is Fortran 2003, and looks at the
C     file through C's library.
      INTEGER FUNCTION DSHOLD(IUNIT, TEXT)
      USE, INTRINSIC :: ISO_C_BINDING
      IMPLICIT NONE
      INTERFACE
         TYPE(C_PTR) FUNCTION FOPEN(PATH, MODE) BIND(C)
         IMPORT
         CHARACTER(KIND=C_CHAR) PATH(*), MODE(*)
         END FUNCTION
         INTEGER(C_INT) FUNCTION GETC(STREAM) BIND(C, NAME='fgetc')
         IMPORT
         TYPE(C_PTR), VALUE :: STREAM
         END FUNCTION
         INTEGER(C_INT) FUNCTION FCLOSE(STREAM) BIND(C)
         IMPORT
         TYPE(C_PTR), VALUE :: STREAM
         END FUNCTION
      END INTERFACE
      INTEGER IUNIT, IOS, I, NRECS
      PARAMETER (NRECS = 12)
      INTEGER(C_INT64_T) LENGTH, J
      CHARACTER*4096 PATH
      CHARACTER*20 HEAD
      CHARACTER*4 LAST
      LOGICAL TEXT, NAMED, THERE
      TYPE(C_PTR) STREAM

      DSHOLD = 4
      INQUIRE (IUNIT, NAMED=NAMED, NAME=PATH, IOSTAT=IOS)
      IF (IOS .NE. 0 .OR. .NOT. NAMED) RETURN
      FLUSH (IUNIT, IOSTAT=IOS)
      INQUIRE (IUNIT, SIZE=LENGTH, IOSTAT=IOS)
      IF (IOS .NE. 0 .OR. LENGTH .LT. 0) RETURN
C     The name leads elsewhere if the program has changed directory.
      INQUIRE (FILE=PATH, OPENED=THERE, IOSTAT=IOS)
      IF (IOS .NE. 0) RETURN
      IF (LENGTH .EQ. 0) DSHOLD = 0
      IF (LENGTH .EQ. 0 .OR. .NOT. THERE) RETURN
      STREAM = FOPEN(TRIM(PATH) // C_NULL_CHAR, 'rb' // C_NULL_CHAR)
      IF (.NOT. C_ASSOCIATED(STREAM)) RETURN

      DSHOLD = 3
      CALL TAKE(HEAD)
      IF (TEXT .AND. HEAD(1:16) .EQ. 'DSCOMP SOLUTION') THEN
C        Only white space may follow the closing line.
         DSHOLD = 1
         LAST = ' '
         DO 10 J = LEN(HEAD) + 1, LENGTH
            CALL TAKE(LAST(4:4))
            IF (LAST(1:3) .NE. 'END') THEN
               LAST = LAST(2:4)
            ELSE IF (LAST(4:4) .GT. ' ') THEN
               DSHOLD = 2
            END IF
   10    CONTINUE
      ELSE IF (.NOT. TEXT .AND. HEAD(5:20) .EQ. 'DSCOMP MATRICES') THEN
C        Each record lies between two copies of its length.
         CALL SKIP(8)
         DO 20 I = 2, NRECS
            CALL TAKE(LAST)
            CALL SKIP(TRANSFER(LAST, I))
            CALL SKIP(4)
   20    CONTINUE
         DSHOLD = 1
         IF (GETC(STREAM) .GE. 0) DSHOLD = 2
      ELSE IF (.NOT. TEXT .AND. INDEX(HEAD, 'DSCOMP MATR') .GT. 0) THEN
C        The records are laid out in some other way.
         DSHOLD = 1
      END IF
      IOS = FCLOSE(STREAM)

      CONTAINS

C     TAKE fills BYTES from the file, with zeros past its end.
      SUBROUTINE TAKE(BYTES)
      CHARACTER*(*) BYTES
      INTEGER K

      DO 30 K = 1, LEN(BYTES)
         BYTES(K:K) = CHAR(MAX(GETC(STREAM), 0))
   30 CONTINUE
      END SUBROUTINE

      SUBROUTINE SKIP(NBYTES)
      INTEGER NBYTES, K

      DO 40 K = 1, NBYTES
         IF (GETC(STREAM) .LT. 0) RETURN
   40 CONTINUE
      END SUBROUTINE
      END
