// `galaxy merge`.
#include "workers/common/commands.h"
#include "workers/merge/file_merge.h"
#include "workers/merge/run.h"

namespace galaxy::workers::merge {
namespace {

const Usage usage{
    "galaxy merge [--key POSITION,LENGTH[,KIND][,desc]]... [OPTIONS] -o OUT IN...\n"
    "galaxy merge --field N[,numeric][,desc]... [--separator C] [--header] [OPTIONS] -o OUT IN...\n"
    "galaxy merge --check [OPTIONS] IN...\n"
    "galaxy merge --cards FILE --unit NUMBER=PATH[,PATH]... [OPTIONS]",
    "Merges sorted text, CSV, fixed-length records or tape images, and checks their order as it goes.\n"
    "Equal keys keep the order of the inputs. With --cards it is IBM's Merge 7 for the 1401.",
    {{"key", "POSITION,LENGTH...",
      "A key, counted from 1; add ,packed ,zoned or ,binary for a number and ,desc to reverse it. By default "
      "the whole record",
      'k'},
     {"field", "N...", "A key in CSV, by its number or its name in the header; add ,numeric or ,desc"},
     {"separator", "CHARACTER", "What stands between fields: a comma by default, or tab", 't'},
     {"header", "", "Each input starts with the same line of names, which is written once"},
     {"no-quotes", "", "Quotes in fields are text like any other"},
     {"output", "FILE", "The merged file; - or none is standard output", 'o'},
     {"record-length", "N", "Records have N bytes, and are not lines"},
     {"format", "NAME", "The record format of input tapes: F, FB, V, VB, VS, VBS, D, DB, S or U"},
     {"collate", "NAME", "bytes (the default) or 1401"},
     {"check", "", "Only check that each input is in order"},
     {"as-stored", "", "Merge the bytes even if the inputs seem to be in different character sets"},
     {"blocking", "N", "Records in each block of an output tape"},
     {"from", "NAME", "The inputs' tape container, or plain, instead of recognising it"},
     container_option,
     force_option,
     cards_option,
     {"unit", "NUMBER=PATH...", "Bind a tape unit to its reels, or PUNCH to a deck"},
     {"exits", "FILE", "Lua functions EXIT1 to EXIT9"},
     {"answer", "HALT=ANSWER...", "Answer a halt ahead, as in 17=continue or all=continue"},
     reel_size_option,
     {"core-limits", "", "Apply the 1401's limits on core storage and block size"}},
    "galaxy merge --key 1,10 --key 30,8,desc -o all.txt north.txt south.txt\n"
    "galaxy merge --header --field ACCOUNT,numeric -o all.csv north.csv south.csv\n"
    "galaxy merge --cards merge.cards --unit 1=a.tap,b.tap --unit 2=c.tap --unit 3=out.tap"};

ExitStatus run(const Words& words) {
  const Arguments arguments(usage, words);
  if (arguments.has("cards")) {
    require_operands(arguments, 0, 0, usage);
    arguments.refuse({"key", "field", "separator", "header", "no-quotes", "output", "record-length", "format",
                      "collate", "check", "blocking", "as-stored"},
                     "cannot be combined with --cards");
    merge_by_cards(arguments);
  } else {
    arguments.refuse({"unit", "exits", "answer", "reel-size", "core-limits"}, "needs --cards");
    require_operands(arguments, 1, SIZE_MAX, usage);
    merge_files(arguments);
  }
  return ExitStatus::done;
}

}  // namespace
}  // namespace galaxy::workers::merge

int main(int argc, char** argv) {
  return galaxy::run_program(argc, argv, galaxy::workers::merge::run);
}
