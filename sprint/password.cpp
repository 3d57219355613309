#include "sprint/password.h"

#include <security/pam_appl.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>

namespace galaxy {
namespace {

int answer(int count, const pam_message** questions, pam_response** answers, void* password) {
  // A module that asks for anything but a password could not have its answer.
  if (std::any_of(questions, questions + count,
                  [](const pam_message* each) { return each->msg_style == PAM_PROMPT_ECHO_ON; }))
    return PAM_CONV_ERR;
  *answers = static_cast<pam_response*>(calloc(count, sizeof(pam_response)));
  if (*answers == nullptr) return PAM_BUF_ERR;
  for (int i = 0; i < count; ++i) {
    if (questions[i]->msg_style == PAM_PROMPT_ECHO_OFF)
      (*answers)[i].resp = strdup(static_cast<const char*>(password));
  }
  return PAM_SUCCESS;
}

}  // namespace

bool can_check_passwords() {
  return true;
}

std::optional<std::string> deny_own_password(const std::string& user, const std::string& password) {
  // PAM would see only the part before it.
  if (password.find('\0') != std::string::npos) return "";
  const pam_conv conversation{answer, const_cast<char*>(password.c_str())};
  pam_handle_t* pam = nullptr;
  if (const int result = pam_start("galaxy", user.c_str(), &conversation, &pam); result != PAM_SUCCESS)
    return pam_strerror(nullptr, result);
  constexpr int flags = PAM_SILENT | PAM_DISALLOW_NULL_AUTHTOK;
  int result = pam_authenticate(pam, flags);
  if (result == PAM_SUCCESS) result = pam_acct_mgmt(pam, flags);
  const std::string words = result == PAM_AUTH_ERR ? "" : pam_strerror(pam, result);
  pam_end(pam, result);
  return result == PAM_SUCCESS ? std::nullopt : std::optional(words);
}

}  // namespace galaxy
