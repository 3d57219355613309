#include "workers/merge/run.h"

#include <deque>

#include "workers/common/commands.h"
#include "workers/common/console.h"
#include "workers/merge/input_tapes.h"

namespace galaxy::workers::merge {
namespace {

// Of equal records, the earlier file's comes first.
InputTapes* lowest(std::deque<InputTapes>& inputs, const Ordering& ordering) {
  InputTapes* best = nullptr;
  for (InputTapes& input : inputs) {
    if (!input.at_end() && (best == nullptr || std::is_lt(ordering.compare(input.record(), best->record()))))
      best = &input;
  }
  return best;
}

// Returns the number of records processed.
uint64_t merge_phase(Run& run) {
  const Specification& spec = run.spec;
  const Ordering ordering(spec.fields, Collation::codes_1401);
  Rejects rejects(run);
  std::deque<InputTapes> inputs;
  for (size_t i = 0; i < spec.inputs.size(); ++i) inputs.emplace_back(run, i, ordering, rejects);
  run.exits.call(Exit::rewound, "", rejects.dump_place());
  Words headers;
  for (InputTapes& input : inputs) headers.push_back(input.open_reel());
  std::optional<OutputFile> output;
  if (spec.output_unit != ' ') output.emplace(run, headers[0]);
  run.units.warn_of_unused();
  for (InputTapes& input : inputs) input.advance();
  uint64_t records = 0;
  for (; InputTapes* input = lowest(inputs, ordering); ++records) {
    if (output) output->add(input->record());
    input->advance();
  }
  if (output) output->close();
  rejects.close();
  return output ? output->records() : records;
}

}  // namespace

void merge_by_cards(const Arguments& arguments) {
  Workspace workspace(arguments.has("force"));
  Units units(arguments);
  Halts halts(arguments.values("answer"));
  const uint64_t reel_size = reel_size_of(arguments);
  media::CardReader deck(workspace.read(*arguments.value("cards")));
  const std::vector<ControlCard> cards = read_control_cards(deck);
  for (const ControlCard& card : cards) print_line(card.text);
  const Specification spec = assign(cards, deck.name(), arguments.has("core-limits"));
  if (const auto path = arguments.value("exits")) workspace.protect(*path);
  Exits exits(arguments.value("exits"));
  if (spec.output_header == HeaderSource::first_input && spec.input_headers == LabelUse::none &&
      !exits.has(Exit::before_output_header)) {
    fail(
        "CTL CARD 1 COL 022 INVALID: {}, column 22: there is no input header to copy, and no EXIT6 to make "
        "one",
        cards[0].place);
  }
  print_line(format("USER AREA STARTS @{:05}", spec.user_area()));
  Run run{arguments, spec, workspace, units, halts, exits, reel_size};
  const uint64_t records = merge_phase(run);
  workspace.commit();
  print_line(format("END OF JOB {:08} REC PROC", records));
}

}  // namespace galaxy::workers::merge
