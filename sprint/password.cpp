#include "sprint/password.h"

#include <security/pam_appl.h>

#include <cstdlib>
#include <cstring>

namespace galaxy {
namespace {

int answer(int count, const pam_message** questions, pam_response** answers, void* password) {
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

bool is_own_password(const std::string& user, const std::string& password) {
  const pam_conv conversation{answer, const_cast<char*>(password.c_str())};
  pam_handle_t* pam = nullptr;
  if (pam_start("galaxy", user.c_str(), &conversation, &pam) != PAM_SUCCESS) return false;
  constexpr int flags = PAM_SILENT | PAM_DISALLOW_NULL_AUTHTOK;
  int result = pam_authenticate(pam, flags);
  if (result == PAM_SUCCESS) result = pam_acct_mgmt(pam, flags);
  pam_end(pam, result);
  return result == PAM_SUCCESS;
}

}  // namespace galaxy
