! Merges two 1401 tapes. One record of the second is out of sequence, so Merge 7 halts and asks the operator:
! answer "continue".
@galaxy tape create --force north.tap --text --charset 1401 --format F --record-length 20 north.txt
@galaxy tape create --force south.tap --text --charset 1401 --format F --record-length 20 south.txt
@OPERATOR
@galaxy merge --force --cards merge.cards --exits exits.lua --unit 1=north.tap --unit 2=south.tap --unit 3=all.tap
@NOOPERATOR
@galaxy tape extract all.tap --text --charset 1401 --record-length 20 -o -
