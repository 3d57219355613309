#include "workers/tcopy/job_stream.h"

#include <algorithm>

#include "base/program.h"
#include "base/strings.h"
#include "workers/common/control_cards.h"

namespace galaxy::workers::tcopy {
namespace {

Words valid_file_names() {
  Words names = {"MASTER"};
  for (size_t copy = 1; copy <= most_copies; ++copy) names.push_back(format("COPY{:02}", copy));
  return names;
}

class StreamReader {
 public:
  void take(const ControlCard& card) {
    const std::string text = to_upper(trim(card.columns(1, 71)));
    if (text.empty()) return;
    if (stage_ == Stage::ended) card.reject(1, "a card follows /&; a stream holds one job");
    if (text.starts_with("/&")) return end(card);
    if (!text.starts_with("//")) card.reject(1, "a job control card starts with // or /&");
    const Words words = split_words(text.substr(2));
    if (words.empty()) card.reject(3, "the operation is missing");
    const std::string& operation = words[0];
    const size_t column = to_upper(card.text).find(operation) + 1;
    const std::string operand = words.size() > 1 ? split(words[1], ',')[0] : "";
    const Words operations = {"JOB", "DVC", "VOL", "LFD", "EXEC"};
    if (std::find(operations.begin(), operations.end(), operation) == operations.end()) {
      card.reject(column, format("{} is none of {}{}", operation, join(operations, ", "),
                                 suggestion(operation, operations)));
    }
    if ((operation == "JOB") != (stage_ == Stage::start)) card.reject(column, "// JOB comes first, and once");
    if (stage_ == Stage::executed) card.reject(column, "only /& may follow // EXEC");
    if (operand.empty()) card.reject(column + operation.size() + 1, format("{} needs an operand", operation));
    card.warn_if_cut_at(71);
    warn_of_stray_operands(card.place, words[1], join(Words(words.begin() + 2, words.end()), " "));
    if ((operation == "VOL" || operation == "LFD") && words[1].size() > operand.size() + 1)
      warn("{}: only the first operand of {} is used, and not '{}'", card.place, operation,
           words[1].substr(operand.size() + 1));
    stage_ = Stage::assigning;
    if (const std::string fault = apply(operation, operand); !fault.empty())
      card.reject(column + operation.size() + 1, fault);
  }

  std::vector<Assignment> finish(const std::string& name) {
    if (stage_ < Stage::executed)
      fail("{}: the stream has no // {} card", name, stage_ == Stage::start ? "JOB" : "EXEC");
    return assignments_;
  }

 private:
  enum class Stage { start, assigning, executed, ended };

  void end(const ControlCard& card) {
    if (stage_ != Stage::executed) card.reject(1, "/& comes before // EXEC");
    stage_ = Stage::ended;
  }

  // Returns what is wrong, if anything.
  std::string apply(const std::string& operation, const std::string& operand) {
    if (operation == "JOB") return "";
    if ((operation == "VOL" || operation == "LFD") != device_open_) {
      return device_open_ ? "the DVC card before this one has no LFD card"
                          : format("{} must follow a DVC card", operation);
    }
    if (operation == "EXEC") {
      stage_ = Stage::executed;
      return operand.starts_with("TCOPY") ? "" : format("the only program here is TCOPYOL, not {}", operand);
    }
    if (operation == "DVC") {
      device_open_ = true;
      volume_.clear();
      return parse_integer(operand) ? "" : format("a logical unit is a number, not {}", operand);
    }
    if (operation == "VOL") {
      volume_ = operand;
      return "";
    }
    device_open_ = false;
    return define_file(operand);
  }

  std::string define_file(const std::string& file) {
    const std::string address = file == "PRNTR" ? "" : device_address(tapes_++);
    const Words valid = valid_file_names();
    if (std::find(valid.begin(), valid.end(), file) == valid.end()) {
      return file == "PRNTR" || file == "TCOPY"
                 ? ""
                 : format("{} is not a valid file name: MASTER or COPY01 to COPY15", file);
    }
    for (const Assignment& other : assignments_) {
      if (other.file == file) return format("{} is the name of another device already", file);
    }
    assignments_.push_back({file, volume_, address});
    return "";
  }

  Stage stage_ = Stage::start;
  bool device_open_ = false;
  std::string volume_;
  size_t tapes_ = 0;
  std::vector<Assignment> assignments_;
};

}  // namespace

std::string device_address(size_t position) {
  return format("{:X}", 0xac1 + position);
}

std::vector<Assignment> read_job_stream(media::CardReader& deck) {
  StreamReader reader;
  while (deck.next()) reader.take(control_card(deck, media::PunchCode::named("029")));
  return reader.finish(deck.name());
}

}  // namespace galaxy::workers::tcopy
