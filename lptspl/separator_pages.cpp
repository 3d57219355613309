#include "lptspl/separator_pages.h"

#include <algorithm>

#include "base/path.h"
#include "base/strings.h"
#include "lptspl/block_letters.h"

namespace galaxy {
namespace {

constexpr size_t ruler_rows = 3;
constexpr size_t identity_rows = 4;

// Fills a page from the top. What does not fit above `foot` is left out.
class Layout {
 public:
  Layout(const FormsConfig& forms, size_t foot) : width_(forms.width), foot_(foot) {}

  size_t room() const { return foot_ - std::min(row_, foot_); }
  void skip(size_t rows) { row_ += rows; }

  void line(std::string_view text) {
    if (room() > 0) page_.write(row_, text, width_);
    ++row_;
  }

  void identity_lines(std::string_view identity, size_t count) {
    for (size_t i = 0; i < count && room() > 0; ++i) {
      line(identity);
      skip(identity_rows - 1);
    }
  }

  // The largest scale at which `letters` fit the width and `rows`.
  size_t scale_for(std::string_view letters, size_t rows) const {
    const size_t across = (width_ + 2) / (block_letter_pitch * std::max<size_t>(letters.size(), 1));
    return std::clamp<size_t>(std::min(across, rows / block_letter_height), 1, 3);
  }

  void block_letters(std::string_view letters, size_t scale, size_t gap) {
    if (letters.empty() || room() < block_letter_height * scale) return;
    draw_block_letters(page_, row_, letters, scale, width_);
    skip(block_letter_height * scale + gap);
  }

  Page take() { return std::move(page_); }

  Page take_with_ruler() {
    for (size_t column = 1; column <= width_; ++column) {
      const std::string digits = format("{:03}", column);
      for (size_t i = 0; i < ruler_rows; ++i) page_.strike(foot_ + i, column - 1, digits[i]);
    }
    return take();
  }

 private:
  Page page_;
  size_t width_;
  size_t foot_;
  size_t row_ = 0;
};

size_t cells_in(std::string_view text) {
  size_t cells = 0;
  while (!text.empty()) cells += cells_of(take_character(text));
  return cells;
}

// Breaks between fields, or else at a blank, where it can. Later lines are indented.
std::vector<std::string> fold(std::string_view text, size_t width, size_t indent) {
  std::vector<std::string> lines;
  std::string margin;
  while (cells_in(text) + margin.size() > width) {
    std::string_view part = utf8_prefix(text, width - margin.size());
    size_t blank = part.rfind("   ");
    if (blank == std::string_view::npos || blank <= part.size() / 2) blank = part.rfind(' ');
    if (blank != std::string_view::npos && blank > part.size() / 2) part = part.substr(0, blank);
    lines.push_back(margin + std::string(part));
    text = trim_left(text.substr(part.size()));
    margin.assign(std::min(indent, width / 4), ' ');
  }
  lines.push_back(margin + std::string(text));
  return lines;
}

// Leaves out its last fields on narrow forms.
std::string identity_line(const SeparatorPages& pages, std::string_view mark) {
  const Ticket& ticket = pages.ticket;
  std::vector<std::string> fields = {"Job " + printable(utf8_prefix(ticket.name, 40))};
  if (ticket.id != 0) fields.push_back(format("Req #{}", ticket.id));
  fields.push_back("for " + printable(ticket.owner));
  fields.push_back("Date " + format_dec_time(pages.time));
  fields.push_back("System " + printable(pages.system));
  const size_t room = pages.forms.width - 2 * mark.size();
  while (fields.size() > 1 && cells_in(join(fields, "  ")) + 2 > room) fields.pop_back();
  std::string middle = join(fields, "  ");
  if (cells_in(middle) > room) middle = std::string(utf8_prefix(middle, room));
  const size_t spare = room - cells_in(middle);
  return format("{0}{1:{2}}{3}{1:{4}}{0}", mark, "", spare / 2, middle, spare - spare / 2);
}

std::vector<std::string> header_details(const SeparatorPages& pages, const PrintFile& file, int64_t copy) {
  const PrintOrder& order = pages.ticket.order;
  std::string times = "Printed: " + format_dec_time(pages.time);
  if (file.modified) times = format("Created: {}   {}", format_dec_time(*file.modified), times);

  std::string job =
      format("Job parameters: Request created: {}   Page limit: {}   Forms: {}",
             format_dec_time(pages.ticket.created),
             order.page_limit > 0 ? std::to_string(order.page_limit) : "none", pages.forms.name);
  if (!pages.ticket.account.empty()) job += "   Account: " + pages.ticket.account;
  if (!order.note.empty()) job += "   Note: " + order.note;

  std::string switches =
      format("File parameters: Copy: {} of {}   Spacing: {}   File format: {}   Print mode: {}",
             std::max<int64_t>(copy, 1), file.copies, name_at("SINGLE DOUBLE TRIPLE", file.spacing - 1),
             to_upper(name_of(file.format)), to_upper(name_of(file.mode)));
  if (!file.report.empty()) switches += "   Report: " + file.report;
  if (!file.delete_path.empty()) switches += "   /DELETE";
  if (file.begin_page > 1) switches += format("   Printing starts at page {}", file.begin_page);
  return {"File " + file.name, times, job, switches};
}

}  // namespace

Page SeparatorPages::banner() const {
  const std::string identity = identity_line(*this, "*START*");
  Layout layout(forms, forms.lines - ruler_rows);
  layout.identity_lines(identity, 2);
  const std::string user = block_text(ticket.owner);
  layout.block_letters(user, layout.scale_for(user, layout.room() * 2 / 5), 3);
  layout.identity_lines(identity, 3);
  const std::string note = block_text(ticket.order.note.empty() ? ticket.name : ticket.order.note);
  layout.block_letters(note, layout.scale_for(note, layout.room()), 3);
  layout.identity_lines(identity, forms.lines);
  return layout.take_with_ruler();
}

Page SeparatorPages::header(const PrintFile& file, int64_t copy) const {
  std::vector<std::string> details;
  for (const std::string& detail : header_details(*this, file, copy)) {
    for (std::string& line : fold(printable(detail), forms.width, 4)) details.push_back(std::move(line));
  }
  Layout layout(forms, forms.lines);
  const std::string stem = block_text(file_stem(file.name));
  const std::string extension = file_extension(file.name);
  const std::string type = block_text(extension.empty() ? "" : extension.substr(1));
  constexpr size_t gap = 3;
  const size_t rows = (layout.room() - std::min(layout.room(), details.size() + 2 * gap + 3)) / 2;
  const size_t scale = std::min(layout.scale_for(stem, rows), layout.scale_for(type, rows));
  layout.skip(1);
  if (rows >= block_letter_height) {
    layout.block_letters(stem, scale, gap);
    layout.block_letters(type, scale, gap);
  }
  layout.line(identity_line(*this, "*START*"));
  layout.skip(1);
  for (const std::string& line : details) layout.line(line);
  return layout.take();
}

std::vector<Page> SeparatorPages::trailer(const std::vector<std::string>& run_log) const {
  const std::string identity = identity_line(*this, "**END**");
  std::vector<Page> pages;
  Layout layout(forms, forms.lines - ruler_rows);
  layout.identity_lines(identity, 1);
  if (!run_log.empty()) {
    layout.line("* * *  L P T S P L   R u n   L o g  * * *");
    layout.skip(1);
    for (const std::string& entry : run_log) {
      for (const std::string& line : fold(entry, forms.width, 16)) {
        if (layout.room() == 0) {
          pages.push_back(layout.take());
          layout = Layout(forms, forms.lines - ruler_rows);
        }
        layout.line(line);
      }
    }
    layout.skip(identity_rows - 1);
  }
  layout.identity_lines(identity, forms.lines);
  pages.push_back(layout.take_with_ruler());
  return pages;
}

std::string alignment_pattern(const FormsConfig& forms) {
  const std::string edge = std::string(forms.width, 'X') + "\n";
  std::string pattern = edge;
  for (int line = 2; line < forms.lines; ++line) {
    pattern += format("X{:^{}}X\n", utf8_prefix(format("{} line {}", forms.name, line), forms.width - 2),
                      forms.width - 2);
  }
  return pattern + edge;
}

}  // namespace galaxy
