! Takes two data sets from a labelled EBCDIC tape to one CSV, in the order of their account numbers.
! The first command only makes the tape.
@galaxy tape create --force accounts.aws --labels ibm --volume ACC001 --text --record-length 30 north.txt south.txt
@galaxy tape list accounts.aws
@galaxy records --force accounts.aws --file NORTH.TXT --copybook account.cpy --charset cp037 -o north.csv
@galaxy records --force accounts.aws --file SOUTH.TXT --copybook account.cpy --charset cp037 -o south.csv
@galaxy merge --force --header --field ACCOUNT-NUMBER,numeric -o accounts.csv north.csv south.csv
@cat accounts.csv
