// lay_out(), of copybook.h.
#include <algorithm>

#include "workers/records/copybook.h"

namespace galaxy::workers::records {
namespace {

size_t rounded_up(size_t offset, size_t boundary) {
  return (offset + boundary - 1) / boundary * boundary;
}

class Layout {
 public:
  Layout(const Dialect& dialect, const std::string& name) : dialect_(dialect), name_(name) {}

  // Returns the widest boundary that anything in the item lies on.
  size_t place(Item& item, size_t offset) {
    item.offset = offset;
    if (!item.is_group()) {
      item.size = size_of(item);
      return boundary_of(item);
    }
    size_t widest = 1;
    size_t start = offset;
    size_t end = offset;
    for (Item& child : item.children) {
      if (!child.redefines) start = rounded_up(end, first_boundary(child));
      widest = std::max(widest, place(child, start));
      end = std::max(end, start + child.size * child.occurrences());
      if (end > longest_record)
        throw CopybookError(name_, child.line,
                            format("{} ends past the limit of {} bytes", child.shown_name(), longest_record));
    }
    item.size = end - offset;
    if (item.occurrences() > 1) item.size = rounded_up(item.size, widest);
    return widest;
  }

 private:
  size_t binary_size(const Item& item) const {
    using Sizes = Dialect::BinarySizes;
    constexpr size_t unsigned_digits[] = {2, 4, 7, 9, 12, 14, 16, 19};
    constexpr size_t signed_digits[] = {2, 4, 6, 9, 11, 14, 16, 18};
    const auto& holds = item.picture.is_signed ? signed_digits : unsigned_digits;
    const size_t digits = item.picture.digits;
    if (digits > holds[7])
      throw CopybookError(name_, item.line,
                          format("{} is binary, and so can have at most 18 digits", item.shown_name()));
    if (item.storage == Storage::least_binary || dialect_.binary_sizes == Sizes::least)
      return std::lower_bound(std::begin(holds), std::end(holds), digits) - std::begin(holds) + 1;
    const bool has_single_bytes = dialect_.binary_sizes == Sizes::from_one ||
                                  (dialect_.is_gnucobol && item.storage == Storage::native_binary);
    return digits <= 2 && has_single_bytes ? 1 : digits <= 4 ? 2 : digits <= 9 ? 4 : 8;
  }

  size_t size_of(const Item& item) const {
    if (item.stated_size > 0) return item.stated_size;
    if (item.is_binary()) return binary_size(item);
    if (item.storage == Storage::packed) return item.picture.digits / 2 + 1;
    if (item.storage == Storage::unsigned_packed) return (item.picture.digits + 1) / 2;
    if (item.storage == Storage::national) return 2 * item.picture.characters;
    return item.picture.characters + (item.sign_is_separate ? 1 : 0);
  }

  // IBM puts even eight binary bytes on a boundary of four.
  size_t boundary_of(const Item& item) const {
    if (!item.is_synchronized || (!item.is_binary() && !item.is_float())) return 1;
    const size_t size = size_of(item);
    if (size != 2 && size != 4 && size != 8) return 1;
    return item.is_float() || dialect_.is_gnucobol ? size : std::min<size_t>(size, 4);
  }

  // IBM's slack bytes follow the field before, and so lie outside a group that the aligned field starts.
  size_t first_boundary(const Item& item) const {
    if (!item.is_group()) return boundary_of(item);
    return dialect_.is_gnucobol ? 1 : first_boundary(item.children[0]);
  }

  const Dialect& dialect_;
  const std::string& name_;
};

}  // namespace

void lay_out(Item& root, const Dialect& dialect, const std::string& name) {
  Layout(dialect, name).place(root, 0);
}

}  // namespace galaxy::workers::records
