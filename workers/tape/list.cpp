// `galaxy tape list`. Each file is shown as it is read, since an image may hold millions.
#include "media/tape_files.h"
#include "workers/archives/recognition.h"
#include "workers/common/console.h"
#include "workers/tape/tape_commands.h"

namespace galaxy::workers::tape {
namespace {

using media::TapeFile;

const Usage usage{"galaxy tape list [OPTIONS] IMAGE",
                  "Shows the files of a tape image, with their labels, to its very end.",
                  {{"records", "", "Show every record too"},
                   {"labels", "", "Show the text of the labels"},
                   json_option,
                   from_option,
                   separator_option,
                   salvage_option},
                  "galaxy tape list reel.tap"};

const Usage members_usage{
    "galaxy tape members [OPTIONS] IMAGE [NAME]...",
    "Lists the members of the DUMPER, BACKUP, IEBCOPY, XMIT, tar and cpio archives on a tape image, and "
    "checks\n"
    "that they are whole. IMAGE may also be such an archive by itself. A NAME may have * and ?.",
    {json_option, reel_option, from_option},
    "galaxy tape members dumper.tap\ngalaxy tape members source.xmi 'HELP*'"};

Value file_value(const TapeFile& file, std::optional<archives::ArchiveKind> archive) {
  Value value = Value::object({{"number", file.number},
                               {"records", file.records},
                               {"data_bytes", file.bytes},
                               {"bad_records", file.bad_records},
                               {"shortest", file.shortest},
                               {"longest", file.longest},
                               {"ends_with_mark", file.ends_with_mark}});
  Words labels;
  for (const media::Label& label : file.labels) labels.push_back(label.text);
  if (!labels.empty()) value.add("labels", labels);
  if (archive) value.add("archive", name_of(*archive));
  if (!file.header) return value;
  const media::FileLabel& header = *file.header;
  value.add("name", header.name).add("sequence", header.sequence);
  if (header.reel > 1) value.add("reel", header.reel);
  if (!header.created.empty()) value.add("created", header.created);
  if (!header.expires.empty()) value.add("expires", header.expires);
  if (header.control != ' ') value.add("control", std::string(1, header.control));
  if (header.format) {
    value.add("format", header.format->name())
        .add("record_length", header.format->record_length)
        .add("block_size", header.format->block_size);
  }
  return value;
}

std::string description(const TapeFile& file, std::string_view content) {
  Words parts;
  for (const media::Label& label : file.labels) parts.emplace_back(label.identifier());
  if (const auto& header = file.header) {
    parts.push_back(header->name.empty() ? "(no name)" : header->name);
    if (const auto& layout = header->format) {
      parts.push_back(format("{}{} {}/{}", layout->name(), trim({&header->control, 1}), layout->record_length,
                             layout->block_size));
    }
    if (!header->created.empty()) parts.push_back(header->created);
  }
  if (!content.empty()) parts.push_back(format("({})", content));
  if (file.bad_records > 0) parts.push_back(format("({} bad)", file.bad_records));
  if (!file.ends_with_mark) parts.emplace_back("(no tape mark)");
  return join(parts, " ");
}

class Listing {
 public:
  Listing(const Arguments& arguments, media::TapeReader& image)
      : arguments_(arguments), json_(arguments.has("json")), image_(image), files_(image) {}

  void show_files() {
    print_text(json_ ? "{\n  \"files\": [" : " File  Records        Bytes  Lengths      Content\n");
    const bool each = arguments_.has("records");
    while (files_.next_file()) {
      while (const media::TapeItem* record = files_.next_record()) {
        if (!sample_.is_full()) sample_.add({record->data});
        if (each)
          print("{}: {} bytes{}\n", printable(image_.place()), record->data.size(),
                record->bad ? ", bad" : "");
      }
      show_file();
    }
  }

  void show_end(const std::optional<media::DamagedImage>& damage) {
    if (damage && files_.file().records > 0) show_file();
    const auto& volume = files_.volume();
    if (json_) {
      Value totals = Value::object({{"container", name_of(image_.container())},
                                    {"records", image_.records()},
                                    {"tape_marks", image_.marks()},
                                    {"data_bytes", bytes_},
                                    {"bad_records", bad_records_},
                                    {"gap_bytes", files_.gap_bytes()},
                                    {"private_records", files_.extensions()},
                                    {"stale_bytes", files_.leftover_bytes()},
                                    {"damage", damage ? Value(damage->what()) : Value()}});
      if (volume)
        totals.add("volume", Value::object({{"standard", name_of(volume->standard)},
                                            {"serial", volume->serial},
                                            {"owner", volume->owner}}));
      print("\n  ],{}", to_json(totals).substr(1));
    } else {
      if (volume) {
        print("Volume {}, {} labels{}{}\n", volume->serial, to_upper(name_of(volume->standard)),
              volume->owner.empty() ? "" : ", owner ", volume->owner);
      }
      print("{}: {}, {}, {}, {}, {} bad\n", printable(image_.name()), name_of(image_.container()),
            counted(image_.records(), "record"), counted(image_.marks(), "tape mark"),
            counted(bytes_, "data byte"), bad_records_);
      if (files_.gap_bytes() > 0) print("{} of erase gaps\n", counted(files_.gap_bytes(), "byte"));
      if (files_.extensions() > 0)
        print("{} of SIMH's own\n", counted(files_.extensions(), "private record"));
      if (has_archive_) {
        print(
            "'galaxy tape members {0}' lists the members of archives, and 'galaxy tape extract {0} "
            "--members' takes them\n",
            printable(arguments_.operands()[0]));
      }
    }
    files_.notes().warn_about(image_.name());
    image_.notes().warn_about(image_.name());
  }

 private:
  void show_file() {
    const TapeFile& file = files_.file();
    bytes_ += file.bytes;
    bad_records_ += file.bad_records;
    const archives::Sample sample = std::exchange(sample_, {});
    const auto archive = sample.kind_inside();
    const std::string_view content = archive                  ? description_of(*archive)
                                     : sample.is_compressed() ? "compressed, perhaps an archive"
                                                              : "";
    has_archive_ = has_archive_ || !content.empty();
    clear_progress();
    if (json_) {
      print("{}\n    {}", file.number > 1 ? "," : "",
            trim(join(split(to_json(file_value(file, archive)), '\n'), "\n    ")));
      return;
    }
    const std::string lengths = file.records == 0 ? ""
                                : file.shortest == file.longest
                                    ? format("{}", file.longest)
                                    : format("{}-{}", file.shortest, file.longest);
    print("{}\n", trim_right(format("{:5} {:8} {:12}  {:12} {}", file.number, file.records, file.bytes,
                                    lengths, description(file, content))));
    if (!arguments_.has("labels")) return;
    for (const media::Label& label : file.labels) print("{:7}{}\n", "", trim_right(label.text));
  }

  const Arguments& arguments_;
  bool json_;
  media::TapeReader& image_;
  media::TapeFiles files_;
  archives::Sample sample_;
  bool has_archive_ = false;
  uint64_t bytes_ = 0;
  uint64_t bad_records_ = 0;
};

ExitStatus list(const Arguments& arguments) {
  require_operands(arguments, 1, 1, usage);
  if (arguments.has("json")) arguments.refuse({"records"}, "cannot be combined with --json");
  Workspace workspace(false);
  media::TapeReader image = open_image(workspace, arguments);
  Listing listing(arguments, image);
  std::optional<media::DamagedImage> damage;
  try {
    listing.show_files();
  } catch (const media::DamagedImage& found) {
    damage = found;
  }
  listing.show_end(damage);
  if (damage) meet_damage(arguments, *damage);
  return ExitStatus::done;
}

}  // namespace

const Subcommand list_command{"list", &usage, list};
const Subcommand members_command{"members", &members_usage, nullptr};

}  // namespace galaxy::workers::tape
