// Value as MessagePack. Each job is packed and unpacked a dozen times, and nlohmann-json's detour through
// its own tree, a byte at a time, took a fifth of a short job's CPU time. The system tests read and write
// the same bytes with Python's msgpack.
#include <bit>
#include <utility>

#include "base/error.h"
#include "base/value.h"

namespace galaxy {
namespace {

constexpr size_t deepest = 32;
constexpr size_t most_values = 1'000'000;

void put(std::string& bytes, int mark, uint64_t number = 0, int size = 0) {
  bytes += static_cast<char>(mark);
  for (int shift = 8 * size - 8; shift >= 0; shift -= 8) bytes += static_cast<char>(number >> shift);
}

void put_length(std::string& bytes, size_t length, int short_mark, size_t short_limit, int long_mark) {
  length < short_limit ? put(bytes, short_mark | static_cast<int>(length)) : put(bytes, long_mark, length, 4);
}

void put_text(std::string& bytes, const std::string& text) {
  put_length(bytes, text.size(), 0xa0, 32, 0xdb);
  bytes += text;
}

void put_value(std::string& bytes, const Value& value) {
  switch (value.type()) {
    case Value::Type::null:
      return put(bytes, 0xc0);
    case Value::Type::boolean:
      return put(bytes, value.flag() ? 0xc3 : 0xc2);
    case Value::Type::integer:
      if (const int64_t number = value.integer(); number >= 0 && number < 128)
        return put(bytes, static_cast<int>(number));
      return std::in_range<int32_t>(value.integer()) ? put(bytes, 0xd2, value.integer(), 4)
                                                     : put(bytes, 0xd3, value.integer(), 8);
    case Value::Type::real:
      return put(bytes, 0xcb, std::bit_cast<uint64_t>(value.real()), 8);
    case Value::Type::text:
      return put_text(bytes, value.text());
    case Value::Type::list:
      put_length(bytes, value.list().size(), 0x90, 16, 0xdd);
      for (const Value& item : value.list()) put_value(bytes, item);
      return;
    case Value::Type::object:
      put_length(bytes, value.members().size(), 0x80, 16, 0xdf);
      for (const auto& [name, member] : value.members()) {
        put_text(bytes, name);
        put_value(bytes, member);
      }
  }
}

// Its limits bound the stack and the memory that hostile input can take.
class Reader {
 public:
  explicit Reader(std::string_view bytes) : bytes_(bytes) {}

  Value read_all() {
    Value value = read(0);
    if (at_ != bytes_.size()) malformed();
    return value;
  }

 private:
  [[noreturn]] void malformed() const { fail("malformed data at byte {}", at_); }

  std::string_view take(size_t size) {
    if (size > bytes_.size() - at_) malformed();
    return bytes_.substr(std::exchange(at_, at_ + size), size);
  }

  uint64_t number(size_t size) {
    uint64_t number = 0;
    for (const char byte : take(size)) number = number << 8 | static_cast<unsigned char>(byte);
    return number;
  }

  // Binary is text too, for callers whose strings must be UTF-8.
  std::string_view text(uint64_t mark) {
    if (mark >= 0xa0 && mark < 0xc0) return take(mark & 0x1f);
    if ((mark < 0xd9 || mark > 0xdb) && (mark < 0xc4 || mark > 0xc6)) malformed();
    return take(number(size_t{1} << (mark - (mark < 0xd9 ? 0xc4 : 0xd9))));
  }

  Value collection(bool is_object, size_t count, size_t depth) {
    if (depth == deepest) fail("data is nested deeper than the limit of {}", deepest);
    if (count > most_values || (values_ += count) > most_values)
      fail("data has more than the limit of {} values", most_values);
    if (count > bytes_.size() - at_) malformed();
    Value::List items;
    Value::Members members;
    is_object ? members.reserve(count) : items.reserve(count);
    for (; count > 0; --count) {
      const std::string_view name = is_object ? text(number(1)) : "";
      is_object ? void(members.emplace_back(name, read(depth + 1))) : items.push_back(read(depth + 1));
    }
    return is_object ? Value::object(std::move(members)) : Value(std::move(items));
  }

  Value read(size_t depth) {
    const uint64_t mark = number(1);
    if (mark < 0x80 || mark >= 0xe0) return static_cast<int8_t>(mark);
    if (mark < 0xa0) return collection(mark < 0x90, mark & 0xf, depth);
    if (mark >= 0xdc) return collection(mark >= 0xde, number(mark % 2 == 0 ? 2 : 4), depth);
    if (mark == 0xc0) return {};
    if (mark == 0xc2 || mark == 0xc3) return mark == 0xc3;
    if (mark == 0xca) return static_cast<double>(std::bit_cast<float>(static_cast<uint32_t>(number(4))));
    if (mark == 0xcb) return std::bit_cast<double>(number(8));
    if (mark < 0xcc || mark > 0xd3) return text(mark);
    const size_t size = size_t{1} << (mark & 3), spare_bits = mark < 0xd0 ? 0 : 64 - 8 * size;
    return static_cast<int64_t>(number(size) << spare_bits) >> spare_bits;
  }

  std::string_view bytes_;
  size_t at_ = 0, values_ = 0;
};

}  // namespace

std::string pack(const Value& value) {
  std::string bytes;
  bytes.reserve(1024);
  put_value(bytes, value);
  return bytes;
}

Value unpack(std::string_view bytes) {
  return Reader(bytes).read_all();
}

}  // namespace galaxy
