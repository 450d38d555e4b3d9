      * A report program as it would come from a mainframe: cards in,
      * and records of 133 bytes with ASA carriage control out.
       IDENTIFICATION DIVISION.
       PROGRAM-ID. PAYROLL.
       ENVIRONMENT DIVISION.
       INPUT-OUTPUT SECTION.
       FILE-CONTROL.
           SELECT CARDS ASSIGN TO "CARDS"
               ORGANIZATION LINE SEQUENTIAL.
           SELECT PRINTOUT ASSIGN TO "REPORT".
       DATA DIVISION.
       FILE SECTION.
       FD CARDS.
       01 CARD.
           05 CARD-NAME    PIC X(10).
           05 CARD-PAY     PIC 9(6).
       FD PRINTOUT.
       01 PRINT-LINE.
           05 CONTROL-CODE PIC X.
           05 LINE-NAME    PIC X(20).
           05 LINE-PAY     PIC ZZZ,ZZ9.
           05 FILLER       PIC X(105).
       WORKING-STORAGE SECTION.
       01 TOTAL            PIC 9(6) VALUE 0.
       01 AT-END           PIC X VALUE "N".
       PROCEDURE DIVISION.
           OPEN INPUT CARDS OUTPUT PRINTOUT
           MOVE "1" TO PRINT-LINE
           ACCEPT LINE-NAME FROM COMMAND-LINE
           WRITE PRINT-LINE
           PERFORM UNTIL AT-END = "Y"
               READ CARDS
                   AT END MOVE "Y" TO AT-END
                   NOT AT END
                       MOVE SPACES TO PRINT-LINE
                       MOVE CARD-NAME TO LINE-NAME
                       MOVE CARD-PAY TO LINE-PAY
                       ADD CARD-PAY TO TOTAL
                       WRITE PRINT-LINE
               END-READ
           END-PERFORM
           MOVE "0TOTAL" TO PRINT-LINE
           MOVE TOTAL TO LINE-PAY
           WRITE PRINT-LINE
           CLOSE CARDS PRINTOUT
           DISPLAY "PAYROLL DONE"
           MOVE 4 TO RETURN-CODE
           STOP RUN.
