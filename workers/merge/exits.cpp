#include "workers/merge/exits.h"

#include <lua.hpp>

#include "base/error.h"
#include "base/files.h"
#include "base/strings.h"
#include "base/text_reader.h"
#include "workers/merge/blocks.h"

namespace galaxy::workers::merge {

Exits::Exits(const std::optional<std::string>& path)
    : lua_(path ? luaL_newstate() : nullptr, lua_close), path_(path.value_or("")) {
  if (!path) return;
  lua_State* lua = lua_.get();
  luaL_openlibs(lua);
  for (const auto& [name, service] :
       {std::pair{"write", Service::write}, {"write_mark", Service::write_mark}, {"read", Service::read}}) {
    lua_pushlightuserdata(lua, this);
    lua_pushinteger(lua, static_cast<int>(service));
    lua_pushcclosure(lua, serve, 2);
    lua_setglobal(lua, name);
  }
  const std::string source = decode_text(read_file(path_), path_);
  if (luaL_loadbufferx(lua, source.data(), source.size(), ("@" + path_).c_str(), "t") != LUA_OK)
    fail("{}", lua_tostring(lua, -1));
  run(0, 0, "loading the exits");
  bool any = false;
  for (size_t number = 1; number < names_.size(); ++number) {
    for (const std::string& name : {format("exit{}", number), format("EXIT{}", number)}) {
      if (lua_getglobal(lua, name.c_str()) == LUA_TFUNCTION) names_[number] = name;
      lua_pop(lua, 1);
    }
    any = any || !names_[number].empty();
  }
  if (!any) fail("{} defines none of the functions EXIT1 to EXIT9", path_);
}

void Exits::run(int arguments, int results, const std::string& what) {
  if (lua_pcall(lua_.get(), arguments, results, 0) == LUA_OK) return;
  const char* message = lua_tostring(lua_.get(), -1);
  fail("{} failed: {}", what, message != nullptr ? message : path_);
}

// Lua's errors jump past destructors, and ours cannot cross Lua, so each is turned into the other here.
int Exits::serve(lua_State* lua) {
  auto* exits = static_cast<Exits*>(lua_touserdata(lua, lua_upvalueindex(1)));
  try {
    if (lua != exits->lua_.get()) fail("a coroutine cannot use the tape");
    return exits->serve(static_cast<Service>(lua_tointeger(lua, lua_upvalueindex(2)))) ? 1 : 0;
  } catch (const Error& error) {
    luaL_where(lua, 1);
    lua_pushstring(lua, error.what());
  }
  lua_concat(lua, 2);
  return lua_error(lua);
}

bool Exits::serve(Service service) {
  lua_State* lua = lua_.get();
  if (service == Service::read) {
    if (place_ == nullptr || !place_->read) fail("only EXIT5, EXIT7 and EXIT8 can read");
    const auto label = place_->read();
    label ? static_cast<void>(lua_pushlstring(lua, label->data(), label->size())) : lua_pushnil(lua);
    return true;
  }
  if (place_ == nullptr || !place_->write)
    fail("only EXIT1, EXIT4 and EXIT6 can write, and EXIT9 where there is a dump tape");
  size_t size = 0;
  const char* text = lua_tolstring(lua, 1, &size);
  if (service == Service::write && size == 0) fail("write needs some text");
  place_->write(service == Service::write ? std::optional(std::string(text, size)) : std::nullopt);
  return false;
}

std::optional<std::string> Exits::call(Exit exit, std::string text, const ExitPlace& place) {
  if (!has(exit)) return text;
  lua_State* lua = lua_.get();
  const std::string& name = names_[static_cast<size_t>(exit)];
  lua_settop(lua, 0);
  lua_getglobal(lua, name.c_str());
  lua_pushlstring(lua, text.data(), text.size());
  lua_createtable(lua, 0, 3);
  const uint64_t unit = place.unit == ' ' ? 0 : place.unit - '0';
  for (const auto& [key, number] : {std::pair{"unit", unit}, {"reel", place.reel}, {"block", place.block}}) {
    lua_pushinteger(lua, static_cast<lua_Integer>(number));
    lua_setfield(lua, -2, key);
  }
  place_ = &place;
  run(2, 1, name);
  place_ = nullptr;
  if (lua_type(lua, -1) == LUA_TBOOLEAN && lua_toboolean(lua, -1) == 0) return std::nullopt;
  if (lua_isnil(lua, -1) || lua_type(lua, -1) == LUA_TBOOLEAN) return text;
  if (lua_type(lua, -1) != LUA_TSTRING)
    fail("{}: {} returned a {}, not text, false or nothing", path_, name, luaL_typename(lua, -1));
  size_t size = 0;
  const char* result = lua_tolstring(lua, -1, &size);
  try {
    return characters_of(codes_of({result, size}));
  } catch (const Error& error) {
    fail("{}: in what {} returned, {}", path_, name, error.what());
  }
}

std::string Exits::edit(Exit exit, std::string text, const ExitPlace& place) {
  const auto result = call(exit, std::move(text), place);
  if (!result)
    fail("{}: EXIT{} returned false, and so refuses the label on tape {}", path_, static_cast<int>(exit),
         place.unit);
  return *result;
}

}  // namespace galaxy::workers::merge
