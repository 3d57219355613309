#include "clients/monitoring/job_picker.h"

#include "clients/changing/change.h"
#include "clients/changing/revision.h"
#include "clients/common/request_report.h"
#include "clients/viewing/log_files.h"

namespace galaxy {
namespace {

constexpr int64_t most_rows = 200;
// Finished requests are listed if their ids are this near to that of the user's latest job.
constexpr int64_t recent_ids = 100;
constexpr int64_t longest_tail = 64 << 10;

// As a terminal would leave it: without colours, and without what a carriage return has covered.
std::string as_seen(std::string_view line) {
  line = trim_right(line);
  line.remove_prefix(line.rfind('\r') + 1);
  std::string text;
  while (!line.empty()) {
    if (line.starts_with("\x1b[")) {
      take_while(line, [](char c) { return !is_letter(c); });
    } else {
      line[0] == '\t' ? text.append(8 - text.size() % 8, ' ') : text += line[0];
    }
    line.remove_prefix(line.empty() ? 0 : 1);
  }
  return printable(text);
}

}  // namespace

void JobPicker::look() {
  table_ = {};
  if (array_ != RequestId::none) {
    // A page of its members, and those that matter wherever they are.
    const Selection members{.ids = {array_}, .unless_pruned = true};
    table_.add(connection_.call(List{members, std::max(array_, picked_ + -most_rows / 2), most_rows}));
    for (const State state : {State::running, State::failed})
      table_.add(connection_.call(
          List{.selection = {.ids = {array_}, .state = state, .unless_pruned = true}, .most = most_rows}));
  } else {
    table_.put_finished_last();
    table_.add(connection_.call(List{.most = most_rows, .fold = true}));
    for (const RequestId latest : connection_.call(Resolve{{.mine = true}}).ids)
      table_.add(
          connection_.call(List{{.finished = true, .mine = true}, latest + -recent_ids, most_rows, true}));
  }
  rows_ = table_.rows();
  if (picked_row() == nullptr) picked_ = rows_.empty() ? RequestId::none : rows_[0]->id;
}

const QueueTable::Row* JobPicker::picked_row() const {
  const auto found =
      std::find_if(rows_.begin(), rows_.end(), [&](const auto* row) { return row->id == picked_; });
  return found == rows_.end() ? nullptr : *found;
}

Words JobPicker::table_lines(const QueueLayout& layout, size_t height) {
  if (rows_.empty()) return {"The queues are empty."};
  const size_t picked = std::find(rows_.begin(), rows_.end(), picked_row()) - rows_.begin();
  const size_t room = std::max<size_t>(height, 2) - 1;
  first_row_ = std::clamp(std::min(first_row_, rows_.size() - std::min(rows_.size(), room)),
                          picked - std::min(picked, room - 1), picked);
  const Words all = table_.table(layout).lines(layout.width - 2);
  Words lines = {"  " + all[0]};
  for (size_t row = first_row_; row < std::min(rows_.size(), first_row_ + room); ++row)
    lines.push_back(row == picked ? format("\x1b[7m> {}\x1b[0m", all[row + 1]) : "  " + all[row + 1]);
  return lines;
}

// Of an array it is the member that has most to show.
Request JobPicker::job_to_show(const QueueTable::Row& row) const {
  if (row.id == row.request.id) return row.request;
  for (const State state : {State::running, State::failed, State::succeeded}) {
    const Listing found = connection_.call(
        List{.selection = {.ids = {row.id}, .state = state, .unless_pruned = true}, .most = 1});
    if (!found.requests.empty()) return found.requests[0];
  }
  return row.request;
}

Words JobPicker::log_lines(size_t width, size_t height) const {
  const QueueTable::Row* row = picked_row();
  if (row == nullptr || height == 0) return {};
  const Request request = job_to_show(*row);
  const std::string title =
      format("--- {} {}: {} ", number_of(request.id), name_with_index(request),
             request.progress.reason.empty() ? std::string(name_of(request.state())) : reason_here(request));
  Words lines = {cut_to(printable(title) + std::string(width, '-'), width)};
  if (request.is_print() || !request.batch().log.start) return lines;
  const LogFile& log = request.batch().log;
  const Descriptor file = try_open_file(log.path, O_RDONLY | O_NONBLOCK);
  if (!file) return lines;
  std::string text;
  const int64_t end = first_offset(file, log, 0);
  read_part(file, {.end = end}, std::max(first_offset(file, log, std::nullopt), end - longest_tail),
            [&](std::string_view bytes) { text += bytes; });
  const Words all = split(trim_right(text), '\n');
  for (size_t at = all.size() - std::min(all.size(), height - 1); at < all.size(); ++at)
    lines.push_back(cut_to(as_seen(all[at]), width));
  return lines;
}

Words JobPicker::view(const QueueLayout& layout, size_t height) {
  look();
  Words lines = table_lines(layout, (height - 1) * 3 / 5);
  for (std::string& line : log_lines(layout.width, height - 1 - std::min(height - 1, lines.size())))
    lines.push_back(std::move(line));
  lines.resize(height - 1);
  const std::string keys = format("up/down pick  {}  c cancel  h hold/release  p pause  r rerun  q quit",
                                  array_ == RequestId::none ? "enter open" : "left back");
  lines.push_back(cut_to(printable(message_.empty() ? keys : message_), layout.width - 1));
  return lines;
}

void JobPicker::move(ptrdiff_t steps) {
  if (rows_.empty()) return;
  const ptrdiff_t row = std::find(rows_.begin(), rows_.end(), picked_row()) - rows_.begin();
  picked_ = rows_[std::clamp<ptrdiff_t>(row + steps, 0, std::ssize(rows_) - 1)]->id;
}

void JobPicker::change(Verb verb, RequestId id, std::optional<State> only) {
  try {
    const Changed result = send_change(connection_, {verb, {{.ids = {id}, .state = only}}});
    const Words changed_files =
        verb == Verb::rerun ? changed_file_warnings(connection_, result.ids) : Words();
    message_ = !result.problems.empty() ? "?" + result.problems[0]
               : !changed_files.empty()
                   ? "%" + changed_files[0]
                   : format("[{} {}]", counted(std::ssize(result.ids), "request"), past_tense(verb));
  } catch (const Error& error) {
    message_ = format("?{}", error.what());
  }
}

bool JobPicker::press(Key key) {
  message_.clear();
  if (const RequestId id = std::exchange(to_cancel_, RequestId::none); id != RequestId::none) {
    if (key == Key{'y'} || key == Key{'Y'}) change(Verb::cancel, id);
    return true;
  }
  if (key == Key{'q'} || key == Key{'Q'}) return false;
  if (key == Key::up || key == Key{'k'}) move(-1);
  if (key == Key::down || key == Key{'j'}) move(1);
  if (key == Key::page_up || key == Key::page_down) move(key == Key::page_up ? -10 : 10);
  if ((key == Key::left || key == Key::escape) && array_ != RequestId::none)
    picked_ = std::exchange(array_, RequestId::none);
  const QueueTable::Row* row = picked_row();
  if (row == nullptr) return true;
  const bool is_array = row->id != row->request.id;
  const auto& attempt = row->request.progress.attempt;
  if ((key == Key{'\n'} || key == Key::right) && is_array) array_ = row->id;
  if (key == Key{'h'}) change(row->request.state() == State::held ? Verb::release : Verb::hold, row->id);
  if (key == Key{'p'} && !is_array)
    change(attempt && attempt->pause() != nullptr ? Verb::resume : Verb::pause, row->id);
  if (key == Key{'p'} && is_array) message_ = "Open the array with enter, and pick the member to pause.";
  if (key == Key{'r'})
    change(Verb::rerun, row->id,
           is_array && row->state != State::succeeded && row->state != State::cancelled
               ? std::optional(State::failed)
               : std::nullopt);
  if (key == Key{'c'}) {
    to_cancel_ = row->id;
    message_ = format("Cancel {} {} ({})? y or n", is_array ? "all of array" : "request", number_of(row->id),
                      row->name);
  }
  return true;
}

}  // namespace galaxy
