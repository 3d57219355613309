// What SPRINT asks of `galaxy-deck`, the short-lived process that has a user's rights.
//
// The daemon never opens a deck. A deck's owner examines it, translates it and sets it aside; the user whom a
// job names checks its password, writes its files and submits it. An owner can tamper with their own
// process, so the daemon trusts no frame with more than that owner could have punched.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "base/program.h"
#include "base/record.h"
#include "protocol/switches.h"

namespace galaxy {

enum class DeckTaskKind { examine, translate, submit, set_aside };

// The first frame that the process reads.
struct DeckTask {
  DeckTaskKind kind = DeckTaskKind::examine;
  Words environment;
  bool shared = false;  // The instance serves several users.
  std::string path;     // Of the deck; for `submit`, of the user's directory.
  std::string context;  // The path of what `galaxy read` left, if it brought the deck.
  std::string name, reader, token;
  int64_t number = 0;
  Time input_time;

  int64_t jobs_done = 0, cards_per_minute = 0;  // For `translate`.

  std::optional<std::string> password;  // For `submit`: it must be this user's.
  std::string refusal, remark;          // A fatal message and a harmless one, to add to the job's log.
  bool files_written = false;

  std::string folder, reason;  // For `set_aside`.

  GALAXY_FIELDS(kind, environment, shared, path, context, name, reader, token, number, input_time, jobs_done,
                cards_per_minute, password, refusal, remark, files_written, folder, reason)
};

// `unfinished` is a deck that nobody is writing, but that does not end in $EOJ.
enum class DeckState { whole, unfinished, being_written };

// While it translates, the process takes these single bytes.
enum class ReaderOrder : char { stop = 's', resume = 'c', abort = 'a' };

enum class NoteKind { progress, job, written, denied, done, refused, failed };

// Every frame that the process writes. After `job` comes one more: the packed DeckJob, which the daemon
// passes on unread. After `written`, the process waits for a frame before it submits.
struct Note {
  NoteKind kind = NoteKind::done;
  std::string text;  // Why it was refused, or failed for now; a job's name; the name of what was set aside.
  DeckState state = DeckState::whole;
  uint64_t card = 0;
  std::string user;
  std::optional<std::string> password;
  bool aborted = false, batch = false;
  RequestIds requests;
  Words problems;
  std::string log;  // Of an aborted job.

  GALAXY_FIELDS(kind, text, state, card, user, password, aborted, batch, requests, problems, log)
};

void send_frame(int socket, std::string_view bytes);
// Throws an Error if the other end has gone.
std::string receive_frame(int socket);
void send_note(int socket, const Note& note);
Note receive_note(int socket);

}  // namespace galaxy
