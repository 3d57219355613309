#include "workers/records/reading.h"

#include <algorithm>

#include "base/strings.h"

namespace galaxy::workers::records {
namespace {

using Sizes = Dialect::BinarySizes;
using Floats = Dialect::Floats;

constexpr size_t sample_records = 200;
const Words size_names = {"2-4-8", "1-2-4-8", "1-8"};
const Words float_names = {"hex", "ieee", "ieee-little"};

bool has_item(const Item& root, bool (*wanted)(const Item&)) {
  bool found = false;
  for_each_item(
      root, [&](const Item& item, const Ancestors&) { found = found || (!item.is_group() && wanted(item)); });
  return found;
}

void note_longer_views(const Item& root, Words& notes) {
  for_each_item(root, [&](const Item& item, const Ancestors& ancestors) {
    if (!item.redefines || ancestors.empty()) return;
    const Item* first = &item;
    while (first->redefines) --first;
    if (item.size * item.occurrences() > first->size * first->occurrences())
      notes.push_back(format("{} is longer than {}, which it redefines, so later fields follow the longer",
                             item.shown_name(), first->shown_name()));
  });
}

bool has_varying_length(const Item& root) {
  bool found = false;
  for_each_item(root, [&](const Item& item, const Ancestors&) {
    found = found || item.redefines || (item.table && !item.table->counter.empty());
  });
  return found;
}

Words first_records(const FileStart& start, const Framing& framing) {
  Words records;
  media::ByteReader input(start.bytes, start.name);
  RecordReader reader(input, framing);
  try {
    for (std::optional<std::string_view> record; records.size() < sample_records && (record = reader.next());)
      records.emplace_back(*record);
  } catch (const media::DamagedImage&) {
    // Reading the file will name the place.
  }
  return records;
}

// Above zero where the text and zoned fields have more of EBCDIC's blanks, digits and capitals than of
// ASCII's.
int64_t leaning_to_ebcdic(const Item& root, const Words& records) {
  std::vector<bool> is_display(root.size);
  for_each_item(root, [&](const Item& item, const Ancestors&) {
    if (!item.is_group() && item.storage == Storage::display)
      std::fill_n(is_display.begin() + static_cast<ptrdiff_t>(item.offset), item.size, true);
  });
  int64_t leaning = 0;
  for (const std::string& record : records) {
    for (size_t i = 0; i < std::min(record.size(), root.size); ++i) {
      const uint8_t code = media::byte_at(record, i);
      if (!is_display[i]) continue;
      if (code == 0x40 || (code > 0x80 && (code & 0xf) <= 9)) ++leaning;
      if (record[i] == ' ' || is_alphanumeric(record[i])) --leaning;
    }
  }
  return leaning;
}

class Settler {
 public:
  Settler(const Arguments& arguments, const RowOptions& options, Input* input)
      : arguments_(arguments), options_(options), input_(input), name_(*arguments.value("copybook")) {
    if (input != nullptr) start_ = input->start();
  }

  Reading settle(Item copybook) {
    reading_.copybook = std::move(copybook);
    choose_charset();
    const bool is_ibm =
        arguments_.choice("dialect", {"ibm", "gnucobol"}).value_or(reading_.charset->blank() == ' ') == 0;
    choose_dialect(is_ibm);
    frame(true);
    note_longer_views(reading_.copybook, reading_.guesses);
    return std::move(reading_);
  }

 private:
  Rows rows() const { return {reading_.copybook, name_, *reading_.charset, reading_.dialect, options_}; }

  void choose_charset() {
    if (const auto name = arguments_.value("charset")) {
      reading_.charset =
          &media::Charset::named(to_lower(*name) == "utf-8" || to_lower(*name) == "utf8" ? "ascii" : *name);
      if (reading_.charset->is_six_bit())
        fail_usage("--charset takes ascii, latin1 or an EBCDIC code page here");
      return;
    }
    reading_.charset = &media::Charset::named("ebcdic");
    lay_out(reading_.copybook, {}, name_);
    if (input_ == nullptr) return;
    frame(false);
    Words records = first_records(start_, reading_.framing);
    if (records.empty()) records.emplace_back(start_.bytes);
    const int64_t leaning = leaning_to_ebcdic(reading_.copybook, records);
    const bool is_ascii =
        leaning < 0 || (leaning == 0 && input_->charset() != nullptr && input_->charset()->blank() == ' ');
    if (is_ascii) reading_.charset = &media::Charset::named("ascii");
    reading_.guesses.push_back(format("the text is read as {}; --charset states it",
                                      is_ascii ? "ASCII or UTF-8" : "EBCDIC, in code page 037"));
  }

  void use_sizes(Sizes sizes) {
    reading_.dialect.binary_sizes = sizes;
    lay_out(reading_.copybook, reading_.dialect, name_);
  }

  bool suits_the_data(Sizes sizes) {
    use_sizes(sizes);
    frame(false);
    const Framing& framing = reading_.framing;
    if (framing.kind == Framing::Kind::fixed && file_size() && *file_size() % framing.length != 0)
      return false;
    Rows trial = rows();
    media::ByteWriter nowhere([](std::string_view) {}, "");
    const Words records = first_records(start_, framing);
    return std::all_of(records.begin(), records.end(),
                       [&](const std::string& record) { return trial.write(record, nowhere); }) &&
           trial.fault_count() == 0;
  }

  // GnuCOBOL gives two digits one byte by default, and two when it imitates IBM.
  void guess_sizes() {
    const bool suits_two = suits_the_data(Sizes::from_two);
    const bool suits_one = suits_the_data(Sizes::from_one);
    if (suits_one && suits_two && !start_.bytes.empty())
      fail(
          "{}: a binary field of one or two digits may take one byte or two, and both suit the data; "
          "--binary-sizes says which",
          start_.name);
    use_sizes(suits_two ? Sizes::from_two : Sizes::from_one);
    reading_.guesses.push_back(format("binary fields are taken to have {} bytes; --binary-sizes states it",
                                      size_names[suits_two ? 0 : 1]));
  }

  void choose_dialect(bool is_ibm) {
    Dialect& dialect = reading_.dialect;
    const Item& root = reading_.copybook;
    const auto floats = arguments_.choice("floats", float_names);
    const auto order = arguments_.choice("byte-order", {"big", "little"});
    const auto sizes = arguments_.choice("binary-sizes", size_names);
    dialect = {.floats = floats   ? static_cast<Floats>(*floats)
                         : is_ibm ? Floats::hexadecimal
                                  : Floats::ieee_little,
               .binary_is_little = order == 1U,
               .native_is_little = order ? order == 1U : !is_ibm,
               .is_gnucobol = !is_ibm};
    use_sizes(sizes ? static_cast<Sizes>(*sizes) : is_ibm ? Sizes::from_two : Sizes::from_one);
    if (input_ == nullptr) return;
    const auto is_small = [](const Item& item) {
      return item.storage == Storage::binary && item.picture.digits <= 2;
    };
    if (!sizes && !is_ibm && has_item(root, is_small)) guess_sizes();
    if (arguments_.has("dialect")) return;
    if (!floats && has_item(root, [](const Item& item) { return item.is_float(); }))
      reading_.guesses.push_back(format("floats are read as {}; --floats states it",
                                        is_ibm ? "IBM's hexadecimal ones" : "little-endian IEEE"));
    if (!order && !is_ibm && has_item(root, [](const Item& item) { return item.is_binary(); }))
      reading_.guesses.emplace_back(
          "COMP is read as big-endian and COMP-5 as little-endian; --byte-order states it");
    if (has_item(root, [](const Item& item) {
          return item.is_synchronized && (item.is_binary() || item.is_float());
        }))
      reading_.guesses.push_back(
          format("SYNC aligns as {} does; --dialect states it", is_ibm ? "IBM" : "GnuCOBOL"));
  }

  std::optional<uint64_t> file_size() const { return start_.is_whole ? start_.bytes.size() : input_->size(); }

  // EBCDIC has two: NL, and LF. While the character set is still open, a line feed of ASCII goes first.
  char line_end(bool is_final) const {
    const size_t first = start_.bytes.substr(0, 65536).find_first_of("\x15\x25");
    const bool is_ebcdic = reading_.charset->blank() != ' ' &&
                           (is_final || start_.bytes.substr(0, 65536).find('\n') == start_.bytes.npos);
    return !is_ebcdic ? '\n' : first == start_.bytes.npos ? '\x25' : start_.bytes[first];
  }

  // Lines may have lost their last blanks, so they need only be no longer than a record.
  bool looks_like_lines(size_t length, char end) const {
    const std::string_view bytes = start_.bytes.substr(0, 65536);
    if (bytes.find(end) == bytes.npos ||
        has_item(reading_.copybook, [](const Item& item) { return item.storage != Storage::display; }))
      return false;
    const Words lines = split(bytes.substr(0, bytes.rfind(end)), end);
    const auto is_whole_record = [length](const std::string& line) { return line.size() + 1 == length; };
    if (file_size() && *file_size() % length == 0 &&
        std::all_of(lines.begin(), lines.end(), is_whole_record) && has_trailing_filler())
      return false;
    return bytes.find('\0') == bytes.npos && (bytes.size() - bytes.rfind(end) <= 2 * length + 2) &&
           std::all_of(lines.begin(), lines.end(),
                       [length](const std::string& line) { return line.size() <= 2 * length + 2; }) &&
           (!start_.is_whole || start_.bytes.ends_with(end) || start_.bytes.size() % length != 0);
  }

  // Some copybooks describe the line's end.
  bool has_trailing_filler() const {
    const Item* last = &reading_.copybook;
    while (last->is_group()) last = &last->children.back();
    return last->name.empty();
  }

  Framing::Kind guess_kind(const Chain& chain, size_t length, char end) const {
    const bool divides = !file_size() || *file_size() % length == 0;
    // Some copybooks describe the descriptor too, and nothing that varies.
    const bool is_own_length = chain.shortest == chain.longest && chain.longest + 4 == length &&
                               !chain.framing.is_blocked && !has_varying_length(reading_.copybook);
    if (chain.holds ? !is_own_length
                    : chain.records >= 3 && !is_own_length &&
                          (!divides || chain.records >= 20 || chain.longest == length))
      return Framing::Kind::rdw;
    return looks_like_lines(length, end) ? Framing::Kind::lines : Framing::Kind::fixed;
  }

  void frame(bool is_final) {
    if (input_ == nullptr) return;
    if (input_->framing()) {
      reading_.framing = *input_->framing();
      return;
    }
    const auto stated_length = arguments_.integer("record-length", 1, media::longest_tape_record);
    const size_t described =
        is_final || !options_.choices.views.empty() ? rows().record_length() : reading_.copybook.size;
    const size_t length = stated_length ? *stated_length : described;
    auto stated = arguments_.choice("format", {"fixed", "rdw", "lines", "blocks"});
    if (!stated && (stated_length || arguments_.has("descriptors"))) stated = stated_length ? 0 : 1;
    const std::vector<Framing> forms = descriptor_forms(arguments_.value("descriptors").value_or(""));
    const Chain chain = stated.value_or(1) == 1 ? best_chain(start_, forms, described) : Chain();
    const auto kind =
        stated ? static_cast<Framing::Kind>(*stated) : guess_kind(chain, length, line_end(is_final));
    reading_.framing = kind == Framing::Kind::rdw
                           ? chain.framing
                           : Framing{kind, length, reading_.charset->blank(), line_end(is_final)};
    if (!is_final || start_.bytes.empty()) return;
    if (kind == Framing::Kind::rdw && chain.records == 0 && forms.size() > 2) {
      fail(
          "{}: record 1, byte 0: {} starts no chain of descriptors in any known form; --format fixed reads "
          "records of {} bytes",
          start_.name, hexadecimal(start_.bytes.substr(0, 8)), described);
    }
    if (kind == Framing::Kind::rdw && forms.size() > 1) {
      reading_.guesses.push_back(format(
          "it is read as {}, as {}; --descriptors {} states it", reading_.framing.description(),
          chain.holds ? "these lengths chain" : "no lengths chain further", reading_.framing.option()));
    } else if (!stated) {
      reading_.guesses.push_back(
          format("it is read as {}; --format states it", reading_.framing.description()));
    }
  }

  const Arguments& arguments_;
  const RowOptions& options_;
  Input* input_;
  std::string name_;
  FileStart start_;
  Reading reading_;
};

}  // namespace

Reading settle_reading(const Arguments& arguments, Item copybook, const RowOptions& options, Input* input) {
  return Settler(arguments, options, input).settle(std::move(copybook));
}

}  // namespace galaxy::workers::records
