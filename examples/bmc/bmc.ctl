! Puts three cards on a 36-bit tape as an edited report, prints that tape, and shows it as text.
@galaxy bmc --force --cards report.job --unit A1=stock.tap
@galaxy tape list stock.tap
@galaxy bmc stock.tap -
