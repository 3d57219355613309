// galaxy-members: `galaxy tape members` and `galaxy tape extract --members`. It is a program of its own
// because libarchive, with the libraries that it loads, takes several times as long to start as the rest of
// `galaxy tape`.
#include <fnmatch.h>

#include <ctime>

#include "workers/archives/member_folder.h"
#include "workers/archives/member_forms.h"
#include "workers/archives/walk.h"
#include "workers/common/console.h"
#include "workers/tape/tape_commands.h"

namespace galaxy::workers::tape {
namespace {

using namespace archives;
using Type = Member::Type;

constexpr uint64_t most_faults_shown = 1000;

std::string utc_text(Time time, const char* pattern) {
  const std::time_t moment = time.unix_seconds();
  std::tm parts{};
  char text[64];
  return {text, gmtime_r(&moment, &parts) == nullptr ? 0 : std::strftime(text, sizeof text, pattern, &parts)};
}

// The members that the operands name, or all.
class Selection {
 public:
  explicit Selection(const Arguments& arguments) {
    for (size_t i = 1; i < arguments.operands().size(); ++i) unmatched_.push_back(arguments.operands()[i]);
    for (const std::string& name : arguments.values("name")) unmatched_.push_back(name);
    patterns_ = unmatched_;
  }

  bool takes(const Member& member, const std::string& path) {
    bool chosen = patterns_.empty();
    for (const std::string& pattern : patterns_) {
      if (!matches(pattern, member, path)) continue;
      chosen = true;
      std::erase(unmatched_, pattern);
    }
    return chosen;
  }
  const Words& unmatched() const { return unmatched_; }

 private:
  static bool matches(std::string pattern, const Member& member, const std::string& path) {
    while (pattern.size() > 1 && pattern.ends_with('/')) pattern.pop_back();
    Words names = {member.name, member.full_name(), path};
    const bool is_unix = member.form == Member::Form::bytes;
    if (member.archive == ArchiveKind::dumper) {
      for (const std::string& name : {member.name, member.path.back()})
        names.insert(names.end(), {name, name.substr(0, name.find_last_of(".;"))});
    }
    const int flags = FNM_LEADING_DIR | FNM_NOESCAPE | (is_unix ? 0 : FNM_CASEFOLD);
    return std::any_of(names.begin(), names.end(), [&](const std::string& name) {
      return (is_unix ? name == pattern : to_upper(name) == to_upper(pattern)) ||
             fnmatch(pattern.c_str(), name.c_str(), flags) == 0;
    });
  }

  Words patterns_;
  Words unmatched_;
};

// What listing and extracting share: choosing, placing, and the account of damage.
class MemberCommand : public MemberSink {
 public:
  explicit MemberCommand(const Arguments& arguments)
      : arguments_(arguments),
        image_(arguments.operands()[0]),
        workspace_(arguments.has("force")),
        code_page_(media::Charset::named(arguments.value("charset").value_or("ebcdic"))),
        selection_(arguments) {
    if (code_page_.blank() != '\x40') fail_usage("for members, --charset takes an EBCDIC code page");
  }

  ExitStatus run() {
    Words reels = arguments_.values("reel");
    reels.insert(reels.begin(), image_);
    for (const std::string& reel : reels) workspace_.protect(reel);
    const bool found = read_archives(
        {.reels = reels,
         .open = [this](const std::string& path) { return workspace_.read(path); },
         .reading = {.container = enum_option<media::TapeContainer>(arguments_, "from"), .option = "--from"}},
        *this);
    if (!found) {
      fail(
          "{} holds no DUMPER, BACKUP, IEBCOPY, XMIT, tar or cpio archive; 'galaxy tape list' shows its "
          "files, and "
          "'galaxy tape extract' takes them",
          image_);
    }
    finish();
    clear_progress();
    for (const std::string& sentence : oddities_.sentences()) warn("{}: {}", image_, sentence);
    for (const std::string& name : selection_.unmatched())
      fault(format("{} has no member {}; 'galaxy tape members' lists them", image_, name));
    if (faults_ > most_faults_shown)
      report('?', format("{} more faults are not shown", faults_ - most_faults_shown));
    if (damaged_ > 0)
      fail("{}: {} of {} {} not whole{}", image_, damaged_, counted(chosen_, "member"),
           damaged_ == 1 ? "is" : "are", advice());
    if (members_ == 0 && faults_ == 0) warn("{}: the archive is empty", image_);
    return faults_ > 0 ? ExitStatus::failed : ExitStatus::done;
  }

  void take(const Member& member, const Content& content) final {
    if (++members_ > most_members) fail("{} has more than the limit of {} members", image_, most_members);
    const auto target = member.link_path.empty() ? std::nullopt : paths_.find(member.link_path);
    const MemberPaths::Place place = paths_.assign(member.path, member.type == Type::folder);
    if (!selection_.takes(member, place.path)) return read_through(member, content);
    ++chosen_;
    handle(member, content, place, target);
    if (!member.damage.empty()) {
      ++damaged_;
      fault(format("{}: {} is not whole: {}", image_, member.full_name(), member.damage));
    } else if (!member.oddity.empty()) {
      note(member.oddity, member);
    }
  }

  void fault(const std::string& sentence) final {
    clear_progress();
    if (++faults_ <= most_faults_shown) report('?', sentence);
  }

  void warning(const std::string& sentence) final {
    clear_progress();
    media::report_once('%', sentence);
  }

  void message(const std::string& place, std::string_view ebcdic_line) final {
    clear_progress();
    report('[', format("{}: message: {}]", place,
                       code_page_.decode(code_page_.without_trailing_blanks(ebcdic_line))));
  }

 protected:
  // `target` is where the member that this one is another name of was put.
  virtual void handle(const Member& member, const Content& content, const MemberPaths::Place& place,
                      const std::optional<std::string>& target) = 0;
  virtual void finish() = 0;
  virtual std::string advice() const { return ""; }

  // Only reading shows whether such a member is whole.
  static void read_through(const Member& member, const Content& content) {
    if (content && member.form == Member::Form::bytes) content([](std::string_view, uint64_t) {});
  }
  void note(std::string_view what, const Member& member) { oddities_.note(what, member.full_name()); }

  const Arguments& arguments_;
  std::string image_;
  Workspace workspace_;
  const media::Charset& code_page_;

 private:
  Selection selection_;
  MemberPaths paths_;
  media::Losses oddities_;
  uint64_t members_ = 0;
  int64_t chosen_ = 0;
  uint64_t damaged_ = 0;
  uint64_t faults_ = 0;
};

class Listing : public MemberCommand {
 public:
  using MemberCommand::MemberCommand;

 private:
  static Value value_of(const Member& member, const std::string& path, std::optional<bool> is_text) {
    Value value = Value::object({{"name", member.name}, {"bytes", member.bytes}});
    if (member.modified) value.add("modified", utc_text(*member.modified, "%Y-%m-%dT%H:%M:%S+00:00"));
    value.add("path", path).add("type", name_of(member.type)).add("archive", name_of(member.archive));
    if (!member.within.empty()) value.add("within", member.within);
    if (!member.link.empty()) value.add(member.type == Type::file ? "alias_of" : "link", member.link);
    if (is_text) value.add("text", *is_text);
    if (member.form == Member::Form::words)
      value.add("save_set", member.save_set).add("byte_size", member.byte_size).add("length", member.length);
    if (member.form == Member::Form::records)
      value.add("format", member.format.name()).add("record_length", member.format.record_length);
    if (!member.damage.empty()) value.add("damage", member.damage);
    return value;
  }

  static std::string remarks(const Member& member, const MemberPaths::Place& place) {
    Words parts;
    if (!member.link.empty())
      parts.push_back(format("{} {}", member.type == Type::file ? "alias of" : "link to", member.link));
    if (member.save_set > 1) parts.push_back(format("save set {}", member.save_set));
    if (place.is_changed || place.is_numbered ||
        (member.form == Member::Form::records &&
         (member.path.size() > 2 || (!member.within.empty() && member.path[0] != member.within))))
      parts.push_back("as " + place.path);
    if (!member.damage.empty()) parts.emplace_back("not whole");
    return parts.empty() ? "" : format("  ({})", join(parts, ", "));
  }

  void handle(const Member& member, const Content& content, const MemberPaths::Place& place,
              const std::optional<std::string>&) override {
    read_through(member, content);
    std::optional<bool> is_text;
    if (content && member.form != Member::Form::bytes) is_text = looks_like_text(member, content, code_page_);
    const bool is_first = !std::exchange(started_, true);
    clear_progress();
    if (arguments_.has("json")) {
      return print("{}\n  {}", is_first ? "[" : ",",
                   trim(join(split(to_json(value_of(member, place.path, is_text)), '\n'), "\n  ")));
    }
    if (is_first) print_text("       Bytes  Modified          Holds     Name\n");
    print("{:12}  {:16}  {:8}  {}\n", member.bytes,
          member.modified ? utc_text(*member.modified, "%Y-%m-%d %H:%M") : "",
          !is_text   ? name_of(member.type)
          : *is_text ? "text"
                     : "binary",
          printable(member.full_name() + remarks(member, place)));
  }

  void finish() override {
    if (arguments_.has("json")) print_text(started_ ? "\n]\n" : "[]\n");
  }

  bool started_ = false;
};

class Extraction : public MemberCommand {
 public:
  explicit Extraction(const Arguments& arguments)
      : MemberCommand(arguments),
        folder_(arguments.value("directory").value_or("."), workspace_, arguments.has("force")) {}

 private:
  void tell(const std::string& path, std::string_view what) const {
    print_line(format("{}: {}", folder_.full_path(path), what));
  }

  // Returns what the file holds.
  std::string write_content(const Member& member, const Content& content, const PieceSink& write) {
    const bool wants_text = arguments_.has("text") && member.form != Member::Form::bytes;
    if (wants_text && (arguments_.has("all-text") || looks_like_text(member, content, code_page_))) {
      for (const std::string& loss : write_as_text(member, content, code_page_, write)) note(loss, member);
      has_ebcdic_text_ = has_ebcdic_text_ || member.form == Member::Form::records;
      return "text";
    }
    write_as_stored(member, content, write);
    if (wants_text) note("a member is binary, and is left whole", member);
    return format("{}, {}", wants_text ? "binary" : "as stored",
                  counted(static_cast<int64_t>(member.bytes), "byte"));
  }

  // A file of tar shows its damage only as it is read, so the part is kept in a spool until then.
  void write_file(const Member& member, const Content& content, const std::string& path) {
    std::string what;
    const auto write_to = [&](const std::string& name, const Content& source, bool keeps_part) {
      folder_.write_file(name, member, [&](const PieceSink& write) {
        what = write_content(member, source, write);
        return keeps_part || member.damage.empty();
      });
    };
    if (!arguments_.has("salvage")) {
      member.damage.empty() ? write_to(path, content, false) : read_through(member, content);
      if (member.damage.empty()) tell(path, what);
      return;
    }
    Spool spool;
    if (member.form == Member::Form::bytes)
      content([&](std::string_view piece, uint64_t zeros) { spool.add(piece, zeros); });
    const std::string name = member.damage.empty() ? path : path + ".partial";
    write_to(name, member.form == Member::Form::bytes ? spool.content() : content, true);
    tell(name, member.damage.empty() ? what : "not whole");
  }

  void handle(const Member& member, const Content& content, const MemberPaths::Place& place,
              const std::optional<std::string>& target) override {
    if (place.is_changed) note("a name is changed, as it could not be that of a file in the folder", member);
    if (place.is_numbered) note("a name is that of an earlier member, so it gets ~ and a number", member);
    if (member.type == Type::folder) return folder_.make_folder(place.path, member);
    if (member.type == Type::special) return note("a device, pipe or socket is not made", member);
    if (member.type == Type::symlink) {
      if (!stays_inside(place.path, member.link))
        return note("a link could lead out of the folder, and is not made", member);
      folder_.make_symlink(place.path, member);
      return tell(place.path, "link to " + member.link);
    }
    if (target && member.damage.empty() && folder_.make_hardlink(place.path, *target))
      return tell(place.path, format("another name of {}", *target));
    if (content) return write_file(member, content, place.path);
    if (member.damage.empty())
      fault(format("{}: {} is another name of {}, which has not been extracted or cannot be linked to",
                   image_, member.name, member.link));
  }

  void finish() override {
    folder_.finish();
    if (has_ebcdic_text_ && !arguments_.has("charset"))
      report('[', format("{}: EBCDIC text is read as code page 037; --charset names another]", image_));
    if (!has_ebcdic_text_ && arguments_.has("charset"))
      warn("--charset has no effect, as no member is EBCDIC text");
  }

  std::string advice() const override {
    return arguments_.has("salvage") ? "" : "; --salvage keeps what there is of each, as NAME.partial";
  }

  MemberFolder folder_;
  bool has_ebcdic_text_ = false;
};

ExitStatus run(const Words& words) {
  if (words.empty()) fail_usage("galaxy-members is started by galaxy tape");
  const Usage& usage = *(words[0] == "members" ? members_command : extract_command).usage;
  const Arguments arguments(usage, Words(words.begin() + 1, words.end()));
  require_operands(arguments, 1, SIZE_MAX, usage);
  if (words[0] == "members") return Listing(arguments).run();
  arguments.refuse({"output", "unblock", "format", "record-length", "word-separator"},
                   "cannot be combined with --members");
  if (!arguments.has("text")) arguments.refuse({"charset", "all-text"}, "needs --text");
  return Extraction(arguments).run();
}

}  // namespace
}  // namespace galaxy::workers::tape

int main(int argc, char** argv) {
  return galaxy::run_program(argc, argv, galaxy::workers::tape::run);
}
