! Makes a labelled tape, copies it twice, and reads one copy back.
@galaxy tape create --force master.tap --labels ibm --volume PAY001 --text payroll.txt
@galaxy tcopy --force --cards copy.job --unit MASTER=master.tap --unit COPY01=vault.het --unit COPY02=office.aws
@galaxy tape list vault.het
@galaxy tape extract office.aws PAYROLL.TXT --text -o -
