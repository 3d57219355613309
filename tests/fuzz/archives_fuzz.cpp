// Every kind of archive, on a tape or by itself. No member's place may be outside the folder, or another's.
#include <cstdlib>
#include <set>

#include "base/strings.h"
#include "workers/archives/member_folder.h"
#include "workers/archives/member_forms.h"
#include "workers/archives/walk.h"

namespace {

using namespace galaxy;
using namespace galaxy::workers::archives;

class Checker : public MemberSink {
  void take(const Member& member, const Content& content) override {
    const bool is_folder = member.type == Member::Type::folder;
    const std::string path = paths_.assign(member.path, is_folder).path;
    for (const std::string& name : split(path, '/')) {
      if (name == ".." || name == "." || (name.empty() && !is_folder)) std::abort();
    }
    if (!is_folder && !files_.insert(path).second) std::abort();
    if (!content) return;
    uint64_t bytes = 0;
    write_as_stored(member, content,
                    [&](std::string_view piece, uint64_t zeros) { bytes += piece.size() + zeros; });
    if (member.damage.empty() && bytes != member.bytes) std::abort();
    const media::Charset& ebcdic = media::Charset::named("ebcdic");
    if (member.form != Member::Form::bytes && looks_like_text(member, content, ebcdic))
      write_as_text(member, content, ebcdic, [](std::string_view, uint64_t) {});
  }
  void fault(const std::string&) override {}
  void warning(const std::string&) override {}
  void message(const std::string&, std::string_view) override {}

  MemberPaths paths_;
  std::set<std::string> files_;
};

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const std::string_view image(reinterpret_cast<const char*>(data), size);
  try {
    Checker checker;
    const auto open = [image](const std::string& name) { return media::ByteReader(image, name); };
    read_archives({.reels = Words(1 + size % 2, "image"), .open = open}, checker);
  } catch (const Error&) {
  }
  return 0;
}
