// Numbers as they were punched on cards: a blank is a zero, and the sign is punched over a digit. GnuCOBOL
// makes nonsense of both without a word, so its library is given a copy of such a field in its own form.
// It also keeps the records and files of the line printer apart.
// This is C source, compiled at each load, as only the user's own compiler is sure to match its library.
#pragma once

#include <string_view>

namespace galaxy {

inline constexpr std::string_view cobol_wrapped_calls =
    "add add_int close cmp cmp_llint cmp_numdisp decimal_set_field display div div_quotient get_int "
    "get_llint "
    "is_numeric "
    "move "
    "mul sub sub_int write";

inline constexpr std::string_view cobol_runtime_source = R"(
#include <stdarg.h>
#include <stddef.h>
#include <stdio.h>
#include <string.h>
#include <libcob.h>

#define WRAPPER(type, name, parameters) \
  type __real_cob_##name parameters __attribute__((weak)); \
  type __wrap_cob_##name parameters

typedef struct { cob_field field; unsigned char digits[COB_MAX_DIGITS + 2]; } copy;

static void read_blanks(unsigned char *digits, size_t size) {
  while (size-- > 0) if (digits[size] == ' ') digits[size] = '0';
}

static void read_sign(unsigned char *digit) {
  static const char *const negatives[] = {"pqrstuvwxy", "}JKLMNOPQR", "]", "-"};
  const char *found;
  size_t form;
  if (*digit >= 'A' && *digit <= 'I') *digit += '1' - 'A';
  if (*digit == '{' || *digit == '[') *digit = '0';
  for (form = 0; form < 4 && *digit != 0; ++form) {
    if ((found = strchr(negatives[form], *digit)) == NULL) continue;
    *digit = negatives[cob_get_global_ptr()->cob_current_module->ebcdic_sign != 0][found - negatives[form]];
    return;
  }
}

static cob_field *with_sign(cob_field *field, copy *made) {
  if (COB_FIELD_TYPE(field) != COB_TYPE_NUMERIC_DISPLAY || field->size - 1 >= sizeof made->digits) return field;
  made->field = *field;
  made->field.data = memcpy(made->digits, field->data, field->size);
  if (COB_FIELD_HAVE_SIGN(field) && !COB_FIELD_SIGN_SEPARATE(field))
    read_sign(made->digits + (COB_FIELD_SIGN_LEADING(field) ? 0 : field->size - 1));
  return &made->field;
}

static cob_field *operand(cob_field *field, copy *made) {
  if (with_sign(field, made) == field) return field;
  read_blanks(COB_FIELD_DATA(&made->field), COB_FIELD_SIZE(field));
  return &made->field;
}

/* It is about to be overwritten, so it is mended in its place. */
static cob_field *receiver(cob_field *field) {
  copy made;
  if (operand(field, &made) != field) memcpy(field->data, made.digits, field->size);
  return field;
}

static int is_number(const cob_field *field) { return COB_FIELD_TYPE(field) & COB_TYPE_NUMERIC; }

#define ARITHMETIC(name) WRAPPER(int, name, (cob_field *to, cob_field *by, int how)) { \
  copy made; return __real_cob_##name(receiver(to), operand(by, &made), how); }
ARITHMETIC(add) ARITHMETIC(sub) ARITHMETIC(mul) ARITHMETIC(div)

WRAPPER(int, add_int, (cob_field *to, int by, int how)) { return __real_cob_add_int(receiver(to), by, how); }
WRAPPER(int, sub_int, (cob_field *to, int by, int how)) { return __real_cob_sub_int(receiver(to), by, how); }
WRAPPER(int, get_int, (cob_field *field)) { copy made; return __real_cob_get_int(operand(field, &made)); }
WRAPPER(int, is_numeric, (cob_field *field)) { copy made; return __real_cob_is_numeric(with_sign(field, &made)); }

WRAPPER(cob_s64_t, get_llint, (cob_field *field)) {
  copy made;
  return __real_cob_get_llint(operand(field, &made));
}

WRAPPER(void, decimal_set_field, (void *decimal, cob_field *field)) {
  copy made;
  __real_cob_decimal_set_field(decimal, operand(field, &made));
}

WRAPPER(void, div_quotient, (cob_field *dividend, cob_field *divisor, cob_field *quotient, int how)) {
  copy first, second;
  __real_cob_div_quotient(operand(dividend, &first), operand(divisor, &second), quotient, how);
}

WRAPPER(void, move, (cob_field *from, cob_field *to)) {
  copy made;
  const int as_number = is_number(to) || COB_FIELD_TYPE(to) == COB_TYPE_NUMERIC_EDITED;
  if (COB_FIELD_TYPE(to) != COB_TYPE_GROUP) from = as_number ? operand(from, &made) : with_sign(from, &made);
  __real_cob_move(from, to);
}

WRAPPER(void, display, (int device, int ends_line, int count, ...)) {
  copy made;
  va_list fields;
  va_start(fields, count);
  while (count-- > 0)
    __real_cob_display(device, ends_line && count == 0, 1, operand(va_arg(fields, cob_field *), &made));
  va_end(fields);
}

static int is_open_printer(const cob_file *file) {
  return file->open_mode == COB_OPEN_OUTPUT && file->organization == COB_ORG_LINE_SEQUENTIAL && file->file != NULL &&
         file->assign != NULL && file->assign->size > 10 && memcmp(file->assign->data, "GALAXY_LPT", 10) == 0;
}

/* A record that is written BEFORE advancing would run on from one that was written AFTER. */
WRAPPER(void, write, (cob_file *file, cob_field *record, int how, cob_field *status, unsigned int checks_page)) {
  size_t size = record->size;
  while (size > 0 && record->data[size - 1] == ' ') --size;
  if (is_open_printer(file) && file->flag_needs_nl && (how & COB_WRITE_BEFORE) && size > 0) putc('\n', (FILE *)file->file);
  __real_cob_write(file, record, how, status, checks_page);
}

WRAPPER(void, close, (cob_file *file, cob_field *status, int how, int removes)) {
  if (is_open_printer(file)) {
    putc('\f', (FILE *)file->file);
    file->flag_needs_nl = 0;
  }
  __real_cob_close(file, status, how, removes);
}

WRAPPER(int, cmp, (cob_field *one, cob_field *other)) {
  copy first, second;
  if (!is_number(one) || !is_number(other)) return __real_cob_cmp(with_sign(one, &first), with_sign(other, &second));
  return __real_cob_cmp(operand(one, &first), operand(other, &second));
}

WRAPPER(int, cmp_llint, (cob_field *field, cob_s64_t number)) {
  copy made;
  return __real_cob_cmp_llint(operand(field, &made), number);
}

WRAPPER(int, cmp_numdisp, (unsigned char *digits, size_t size, cob_s64_t number, cob_u32_t has_sign)) {
  copy made;
  if (size - 1 >= sizeof made.digits) return __real_cob_cmp_numdisp(digits, size, number, has_sign);
  read_blanks(memcpy(made.digits, digits, size), size);
  if (has_sign) read_sign(made.digits + size - 1);
  return __real_cob_cmp_numdisp(made.digits, size, number, has_sign);
}
)";

}  // namespace galaxy
