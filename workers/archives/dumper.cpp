// TOPS-20 DUMPER, and TENEX's before it. A file is a header, a record for each page that exists, and a
// trailer.
#include <algorithm>

#include "base/strings.h"
#include "workers/archives/dec_archive.h"

namespace galaxy::workers::archives {
namespace {

using dumper::Type;

constexpr size_t name_words = 128;  // The file's descriptor follows them.
constexpr size_t page_bytes = dumper::page_words * bytes_in_word;
constexpr Word continued_flag = Word{1} << 35;

// From DEVICE:<DIRECTORY.SUB>NAME.TYPE.GENERATION;ATTRIBUTES. TENEX has the generation after a semicolon.
// Control-V takes the meaning from the next character.
void read_name(std::string_view text, Member& member) {
  constexpr char quote = 026;
  member.path = {""};
  bool in_directory = false;
  bool has_generation = false;
  for (size_t i = 0; i < text.size(); ++i) {
    const bool quoted = text[i] == quote && i + 1 < text.size();
    const char c = text[quoted ? ++i : i];
    if (!quoted && c == ';' &&
        (std::exchange(has_generation, true) || i + 1 == text.size() || !is_digit(text[i + 1])))
      break;
    member.name += c;
    if (quoted || (c != ':' && c != '<' && c != '>' && (c != '.' || !in_directory))) {
      member.path.back() += c;
      continue;
    }
    in_directory = c == '<' || c == '.';
    if (!member.path.back().empty()) member.path.emplace_back();
  }
}

class Dumper : public DecArchive {
 public:
  explicit Dumper(MemberSink& sink) : DecArchive(ArchiveKind::dumper, dumper_format, sink) {}

 private:
  static Type type_of(WordSpan record) { return static_cast<Type>(dumper::type_number(record)); }
  bool starts_set(WordSpan record) const override {
    return type_of(record) == Type::save_set || type_of(record) == Type::continued_set;
  }
  bool repeats(WordSpan) const override { return false; }
  bool is_filler(WordSpan record) const override { return type_of(record) == Type::filler; }

  void take(WordSpan record) override {
    const Type type = type_of(record);
    const WordSpan page = record.subspan(dumper::header_words);
    const bool is_flagged = (record[3] & continued_flag) != 0;
    ended_ = type == Type::tape_trailer;
    goes_on_ = type == Type::to_next_reel || (ended_ && file_ != nullptr);
    if (starts_set(record)) {
      const Word reel = right_half(record[2]);
      begin_set(type == Type::continued_set || (reel > 1 && file_ && !is_whole()), reel);
      may_resume_ = true;
      is_tenex_ = left_half(page[0]) != 0 || page[0] == 0;
    } else if (type == Type::file_header) {
      read_header(page, is_flagged);
    } else if (type == Type::data) {
      add_page(page, right_half(record[3]));
    } else if (type == Type::file_trailer && file_) {
      has_trailer_ = true;
      is_split_ = is_split_ || is_flagged;
      if (is_whole()) close_file();
    }
  }

  void read_header(WordSpan page, bool is_flagged) {
    Member named;
    read_name(text_of(page.first(name_words)), named);
    const bool resumes = std::exchange(may_resume_, false) && file_ && file_->member.name == named.name;
    if (!resumes) {
      Member& member = open_file();
      const WordSpan descriptor = page.subspan(name_words);
      member.name = named.name;
      member.path = named.path;
      member.byte_size = static_cast<int>(descriptor[9] >> 24 & 077);
      member.length = descriptor[10];
      const Word written = descriptor[12] != 0 ? descriptor[12] : descriptor[5];
      member.modified = time_of(written, is_tenex_);
      pages_stated_ = right_half(descriptor[9]);
      is_split_ = false;
    }
    is_split_ = is_split_ || is_flagged;
    has_trailer_ = false;
  }

  void add_page(WordSpan page, uint64_t number) {
    if (!file_ || (has_trailer_ && !is_split_)) {
      open_nameless_file();
      pages_stated_ = 0;
      has_trailer_ = false;
    }
    const uint64_t next = file_->words.size() / page_bytes;
    // A page that did not fit its reel may be written again on the next.
    if (number + 1 == next && !has_trailer_ && is_split_) return;
    if (number < next || has_trailer_) return lose(format("page {} is out of its place", number));
    file_->words.add(core_dump(page), (number - next) * page_bytes);
  }

  bool has_all_pages() const {
    const uint64_t pages = file_->words.pieces();
    const bool fills_length = pages * page_bytes == file_->words.size() && file_->member.length > 0 &&
                              pages * dumper::page_words >= words_in(file_->member);
    return pages >= pages_stated_ || (fills_length && !is_split_);
  }
  bool is_whole() const { return has_trailer_ && has_all_pages(); }

  void close_file() override {
    if (!file_) return;
    if (!has_all_pages()) {
      file_->member.spoil(format("it has {} of its {} pages; the rest are lost, or on another reel",
                                 file_->words.pieces(), pages_stated_));
    }
    if (!has_trailer_ && file_->words.size() / bytes_in_word < words_in(file_->member))
      file_->member.spoil("it ends before its stated length");
    deliver_file();
  }

  bool is_tenex_ = false;  // Its save sets have no format number, and its times count seconds.
  bool may_resume_ = false;
  bool is_split_ = false;  // Between reels.
  bool has_trailer_ = false;
  uint64_t pages_stated_ = 0;
};

}  // namespace

std::unique_ptr<DecArchive> dumper_reader(MemberSink& sink) {
  return std::make_unique<Dumper>(sink);
}

}  // namespace galaxy::workers::archives
