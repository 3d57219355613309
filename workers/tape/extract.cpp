// `galaxy tape extract`.
#include <endian.h>

#include <algorithm>
#include <bit>
#include <set>

#include "base/files.h"
#include "base/path.h"
#include "media/tape_files.h"
#include "workers/common/console.h"
#include "workers/tape/tape_commands.h"

namespace galaxy::workers::tape {
namespace {

using media::Charset;
using media::RecordFormat;
using media::TapeFile;

const Usage usage{
    "galaxy tape extract [OPTIONS] IMAGE [NUMBER | NAME]...",
    "Takes files off a tape image: those with these numbers or label names, or else every data file.\n"
    "The labels give the record format and character set, unless options do.",
    {{"output", "FILE", "Write the one chosen file here; - is standard output", 'o'},
     {"directory", "DIR", "Write into this folder, not the current one", 'C'},
     {"name", "NAME...", "Choose by label name, even one made of digits"},
     {"text", "", "Write each record as a line of UTF-8, without trailing blanks"},
     {"unblock", "", "Write the records' bytes without the descriptors of V, D and S"},
     charset_option,
     format_option,
     record_length_option,
     from_option,
     separator_option,
     salvage_option,
     force_option},
    "galaxy tape extract reel.aws PAYROLL.MASTER --text -o payroll.txt\n"
    "galaxy tape extract reel.tap 3 --text --charset ebcdic --record-length 80 -o -"};

const Charset& guess_charset(std::string_view block) {
  const auto count = [block](auto wanted) { return std::count_if(block.begin(), block.end(), wanted); };
  const auto high = count([](uint8_t c) { return c >= 0x80; });
  if (count([](uint8_t c) { return c >= 0x40; }) == 0 &&
      count([](uint8_t c) { return c < ' ' && c != '\n'; }) > 0) {
    return Charset::named("1401");
  }
  const bool ebcdic = high + count([](char c) { return c == '@'; }) > std::ssize(block) / 2;
  return Charset::named(ebcdic ? "ebcdic" : "ascii");
}

size_t length_without_blanks(std::string_view line) {
  size_t length = line.size();
  for (uint64_t word = 0; length >= sizeof word; length -= sizeof word) {
    std::memcpy(&word, line.data() + length - sizeof word, sizeof word);
    const uint64_t marks = le64toh(word) ^ 0x2020202020202020;
    if (marks != 0) return length - std::countl_zero(marks) / 8;
  }
  return line.substr(0, length).find_last_not_of(' ') + 1;
}

// Writes the blocks of one file in the form that the options ask for.
class FileWriter {
 public:
  FileWriter(const Arguments& arguments, const TapeFile& file, media::ByteWriter& output)
      : output_(output),
        text_(arguments.has("text")),
        raw_(!text_ && !arguments.has("unblock")),
        format_(format_for(arguments, file)),
        deblocker_(format_) {
    if (const auto name = arguments.value("charset")) {
      charset_ = &Charset::named(*name);
    } else if (file.header || !file.labels.empty()) {
      charset_ = &charset_of(file.header ? file.header->standard : file.labels[0].standard);
    }
  }

  void write(std::string_view block, uint64_t number) {
    if (raw_) return output_.write(block);
    if (text_ && charset_ == nullptr) {
      charset_ = &guess_charset(block);
      if (charset_->name() != "ascii")
        notes_.note(
            format("no label or --charset gives the character set, and it looks like {}", charset_->name()),
            "block", number);
    }
    const auto& records = deblocker_.records_of(block);
    if (format_.kind == RecordFormat::Kind::f && !records.empty() &&
        records.back().size() < format_.record_length) {
      notes_.note("a block is not a whole number of records, so its last one is short", "block", number);
    }
    if (text_ && format_.kind == RecordFormat::Kind::f && write_plain_lines(block, records)) return;
    for (const std::string_view record : records) {
      text_ ? write_line(record, number) : output_.write(record);
    }
  }

  void finish() const {
    if (deblocker_.inside_record()) fail("the file ends inside a spanned record");
  }
  media::Losses& notes() { return notes_; }

 private:
  static RecordFormat format_for(const Arguments& arguments, const TapeFile& file) {
    RecordFormat layout = file.header && file.header->format ? *file.header->format : RecordFormat();
    const auto length = arguments.integer("record-length", 1, media::longest_tape_record);
    if (length) layout.record_length = *length;
    if (arguments.has("format") || length)
      layout.kind = RecordFormat::named(arguments.value("format").value_or("F")).kind;
    if (length && layout.kind != RecordFormat::Kind::f)
      fail_usage("--record-length applies only to formats F and FB");
    if (arguments.has("format") && layout.kind == RecordFormat::Kind::f && layout.record_length == 0 &&
        RecordFormat::named(*arguments.value("format")).blocked) {
      fail_usage("--format FB needs --record-length, as no label gives it");
    }
    return layout;
  }

  // The usual block is all plain characters, and is decoded in one piece. Returns false for any other.
  bool write_plain_lines(std::string_view block, const std::vector<std::string_view>& records) {
    if (block.size() > media::default_buffer_size) return false;
    decoded_.resize(block.size());
    if (!charset_->decode_as_ascii(block, decoded_.data()) || decoded_.find('\n') != decoded_.npos)
      return false;
    char* const start = output_.reserve(block.size() + records.size());
    char* out = start;
    for (const std::string_view record : records) {
      const std::string_view line(decoded_.data() + (record.data() - block.data()), record.size());
      std::memcpy(out, line.data(), line.size());
      out += length_without_blanks(line);
      *out++ = '\n';
    }
    output_.advance(out - start);
    return true;
  }

  void write_line(std::string_view record, uint64_t number) {
    record = charset_->without_trailing_blanks(record);
    constexpr size_t piece = 16384;
    for (size_t at = 0; at < record.size(); at += piece) {
      const std::string_view codes = record.substr(at, piece);
      char* start = output_.reserve(codes.size() * Charset::longest_character);
      uint64_t unknown = 0;
      const std::string_view line(start, charset_->decode(codes, start, unknown) - start);
      output_.advance(line.size());
      if (unknown > 0) notes_.note("a code has no character, and becomes U+FFFD", "block", number);
      if (line.find('\n') == line.npos) continue;
      // An ASCII file that was written to tape as it stood has its own line ends.
      if (format_.kind == RecordFormat::Kind::u && charset_->name() == "ascii") has_own_lines_ = true;
      if (!has_own_lines_)
        notes_.note("a record holds a line feed, so it becomes several lines", "block", number);
    }
    if (!has_own_lines_) output_.put('\n');
  }

  media::ByteWriter& output_;
  bool text_;
  bool raw_;
  bool has_own_lines_ = false;
  RecordFormat format_;
  media::Deblocker deblocker_;
  std::string decoded_;
  const Charset* charset_ = nullptr;
  media::Losses notes_;
};

class Extraction {
 public:
  explicit Extraction(const Arguments& arguments)
      : arguments_(arguments),
        workspace_(arguments.has("force")),
        image_(open_image(workspace_, arguments)),
        files_(image_) {
    for (size_t i = 1; i < arguments.operands().size(); ++i) {
      wanted_.push_back({arguments.operands()[i], parse_integer(arguments.operands()[i])});
    }
    for (const std::string& name : arguments.values("name")) wanted_.push_back({name, std::nullopt});
    if (wanted_.size() > 1) arguments.refuse({"output"}, "takes one file; use --directory for several");
  }

  void run() {
    try {
      while (!is_done() && files_.next_file()) {
        if (is_wanted(files_.file())) extract_file();
      }
      // The trailer tells whether the last file is whole.
      if (is_done() && files_.file().header) files_.next_file();
    } catch (const media::DamagedImage& damage) {
      if (!is_done() || writing_) meet_damage(arguments_, damage);
    }
    workspace_.commit();
    files_.notes().warn_about(image_.name());
    image_.notes().warn_about(image_.name());
    for (const Choice& choice : wanted_) {
      if (!choice.found)
        fail("{} has no file {}; 'galaxy tape list' shows its files", image_.name(), choice.text);
    }
    if (written_ == 0) fail("{} holds no data file", image_.name());
  }

 private:
  struct Choice {
    std::string text;
    std::optional<int64_t> number;
    bool found = false;
  };

  bool is_done() const {
    return !wanted_.empty() &&
           std::all_of(wanted_.begin(), wanted_.end(), [](const Choice& c) { return c.found; });
  }

  // A label keeps the last 17 characters of a name.
  bool is_wanted(const TapeFile& file) {
    bool chosen = wanted_.empty() && (file.labels.empty() || file.header);
    for (Choice& choice : wanted_) {
      const std::string name = to_upper(choice.text.substr(std::max<size_t>(choice.text.size(), 17) - 17));
      const bool matches = choice.number ? *choice.number == static_cast<int64_t>(file.number)
                                         : file.header && to_upper(file.header->name) == name;
      if (matches && !choice.found) chosen = choice.found = true;
    }
    return chosen;
  }

  std::string path_for(const TapeFile& file) {
    if (const auto path = arguments_.value("output")) {
      if (written_ > 0)
        fail_usage("{} holds several files; choose one for --output, or use --directory", image_.name());
      return *path;
    }
    const bool named = file.header && !file.header->name.empty();
    std::string name = named ? safe_file_name(file.header->name) : format("file{:04}", file.number);
    while (named && !names_.insert(name).second) name += format(".{}", file.number);
    const std::string folder = arguments_.value("directory").value_or(".");
    make_folders(folder);
    return join_path(folder, name + (arguments_.has("text") ? ".txt" : named ? "" : ".bin"));
  }

  void extract_file() {
    const TapeFile& file = files_.file();
    const media::TapeItem* block = files_.next_record();
    if (block == nullptr && wanted_.empty() && (!file.header || file.header->name.empty())) return;
    const std::string path = path_for(file);
    FileWriter writer(arguments_, file, workspace_.create(path).bytes());
    ++written_;
    writing_ = true;
    if (!file.header) {
      for (const media::Label& label : file.labels) writer.write(label.record, 1);
    }
    for (; block != nullptr; block = files_.next_record()) {
      if (block->bad)
        writer.notes().note("the data of a record that was read with an error is included", "block",
                            file.records);
      with_place([&] { writer.write(block->data, file.records); });
    }
    with_place([&] { writer.finish(); });
    writing_ = false;
    clear_progress();
    writer.notes().warn_about(path == "-" ? image_.name() : path);
    if (arguments_.has("output")) return;
    workspace_.commit();
    print("{}: file {}, {}\n", printable(path), file.number, counted(file.records, "block"));
  }

  template <class Action>
  void with_place(Action action) {
    try {
      action();
    } catch (const SystemError&) {
      throw;
    } catch (const Error& error) {
      throw media::DamagedImage(
          format("{}: {} (--format U takes blocks as they are)", image_.place(), error.what()));
    }
  }

  const Arguments& arguments_;
  Workspace workspace_;
  media::TapeReader image_;
  media::TapeFiles files_;
  std::vector<Choice> wanted_;
  std::set<std::string> names_;
  uint64_t written_ = 0;
  bool writing_ = false;
};

ExitStatus extract(const Arguments& arguments) {
  require_operands(arguments, 1, SIZE_MAX, usage);
  if (arguments.has("output")) arguments.refuse({"directory"}, "cannot be combined with --output");
  if (arguments.has("text")) {
    arguments.refuse({"unblock"}, "cannot be combined with --text");
  } else {
    arguments.refuse({"charset"}, "needs --text");
    if (!arguments.has("unblock")) arguments.refuse({"format", "record-length"}, "needs --text or --unblock");
  }
  Extraction(arguments).run();
  return ExitStatus::done;
}

}  // namespace

const Subcommand extract_command{"extract", &usage, extract};

}  // namespace galaxy::workers::tape
