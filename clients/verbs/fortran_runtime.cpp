#include "clients/verbs/fortran_runtime.h"

#include "base/format.h"
#include "base/strings.h"
#include "clients/verbs/line_printer.h"

namespace galaxy {
namespace {

// Every I/O call of libgfortran gets a block that begins with two 32-bit numbers: flags, and the unit. The
// wrappers open that unit, or change it, before they pass the block on.
constexpr std::string_view units = R"(
  integer, parameter :: last_unit = 99, list_directed = 7, has_record = 9, has_format = 12, has_namelist = 15
  type plan
    character(3) :: device = ''
    character(8) :: access = ''
    character(256) :: name = ''
    integer :: record_size = 0
    logical :: rewound = .false.
  end type
  type(plan), save :: plans(last_unit)
  integer, save :: last_read = 5, printouts(last_unit) = 0
  logical, save :: line_is_open = .false.
contains
  logical function is_open(unit)
    integer, intent(in) :: unit
    inquire (unit=unit, opened=is_open)
  end function

  logical function exists(name)
    character(*), intent(in) :: name
    inquire (file=name, exist=exists)
  end function

  function numbered(start, unit, digits)
    character(*), intent(in) :: start
    integer, intent(in) :: unit, digits
    character(:), allocatable :: numbered
    numbered = achar(48 + mod(unit, 10))
    if (unit > 9 .or. digits > 1) numbered = achar(48 + unit / 10) // numbered
    numbered = start // numbered
  end function

  function file_of(unit)
    integer, intent(in) :: unit
    character(:), allocatable :: file_of
    file_of = trim(plans(unit)%name)
    if (file_of /= '') return
    file_of = numbered('fort.', unit, 1)
    if (dec_file_names .and. .not. exists(file_of)) file_of = numbered('FOR', unit, 2) // '.DAT'
  end function

  ! Empty unless EXECUTE or RUN has started the program.
  function spool_of(unit)
    integer, intent(in) :: unit
    character(:), allocatable :: spool_of
    character(4096) :: start
    call get_environment_variable(printer_variable, start)
    spool_of = ''
    if (start == '') return
    spool_of = numbered(numbered(trim(start), unit, 2), printouts(unit) / 100, 2)
    spool_of = numbered(spool_of, mod(printouts(unit), 100), 2)
  end function

  subroutine open_disk(unit, reading, formatted, direct)
    integer, intent(in) :: unit
    logical, intent(in) :: reading, formatted, direct
    character(11) :: form, status
    form = merge('formatted  ', 'unformatted', formatted)
    status = 'unknown'
    if (reading .and. dec_file_names) status = 'old'
    if (plans(unit)%access == 'SEQOUT' .and. .not. reading) status = 'replace'
    if (direct .and. plans(unit)%record_size > 0) then
      open (unit, file=file_of(unit), form=form, status=status, access='direct', &
            recl=plans(unit)%record_size * merge(1, word_bytes, formatted))
    else
      open (unit, file=file_of(unit), form=form, status=status, &
            position=merge('append', 'rewind', plans(unit)%access == 'APPEND'))
    end if
  end subroutine

  subroutine connect(flags, unit, reading)
    integer(c_int), intent(in) :: flags
    integer(c_int), intent(inout) :: unit
    logical, intent(in) :: reading
    character(9) :: action
    logical :: formatted
    if (unit < 1 .or. unit > last_unit) return
    formatted = btest(flags, list_directed) .or. btest(flags, has_format) .or. btest(flags, has_namelist)
    ! Paper cannot be written over, so another printout begins.
    if (plans(unit)%rewound .and. plans(unit)%device == 'LPT' .and. .not. reading) then
      close (unit)
      plans(unit)%device = 'LPT'
      printouts(unit) = min(printouts(unit) + 1, 9999)
    end if
    if (is_open(unit)) then
      ! What is read again was a scratch file, and no printout.
      if (reading .and. plans(unit)%device == 'LPT') call unlink(spool_of(unit))
      if (reading .and. plans(unit)%device == 'LPT') plans(unit)%device = 'DSK'
      if (unit /= 5 .or. reading) return
      inquire (unit=5, action=action)
      if (action == 'READ') unit = 6
      return
    end if
    if (plans(unit)%device == '' .and. formatted) then
      if (unit == 2 .and. reading) plans(unit)%device = 'CDR'
      if (unit == 2 .and. exists('fort.2') .and. .not. has_cards()) plans(unit)%device = ''
      if (unit == 3 .and. .not. reading) plans(unit)%device = 'LPT'
    end if
    if (plans(unit)%device == 'CDR' .or. plans(unit)%device == 'TTY') then
      unit = merge(5, 6, reading)
    else if (plans(unit)%device == 'LPT' .and. spool_of(unit) /= '') then
      open (unit, file=spool_of(unit), position='append')
    else
      call open_disk(unit, reading, formatted, btest(flags, has_record))
    end if
  end subroutine

  logical function has_cards()
    integer :: bytes
    inquire (file='/dev/stdin', size=bytes)
    has_cards = bytes > 0
  end function

  subroutine read_statement(block) bind(c, name='__wrap__gfortran_st_read')
    integer(c_int) :: block(2)
    integer :: fault
    if (block(2) == reread_unit) then
      block(2) = last_read
      backspace (last_read)
    else if (block(2) == terminal_unit .and. .not. is_open(terminal_unit)) then
      fault = 1
      if (.not. isatty(5)) open (terminal_unit, file='/dev/tty', action='read', iostat=fault)
      if (fault /= 0) block(2) = 5
    end if
    call connect(block(1), block(2), .true.)
    if (block(2) > 0) last_read = block(2)
    if (line_is_open .and. block(2) > 0) line_is_open = .not. isatty(block(2))
    call real_read(block)
  end subroutine

  subroutine write_statement(block) bind(c, name='__wrap__gfortran_st_write')
    integer(c_int) :: block(2)
    call connect(block(1), block(2), .false.)
    if (block(2) > 0) line_is_open = .false.
    call real_write(block)
  end subroutine

  ! What a program has printed outlives it, even if it is killed.
  subroutine end_of_write(block) bind(c, name='__wrap__gfortran_st_write_done')
    integer(c_int) :: block(2), unit
    unit = block(2)
    call real_write_done(block)
    if (unit < 1 .or. unit > last_unit) return
    if (plans(unit)%device == 'LPT') flush (unit)
  end subroutine

  subroutine find_cards(unit)
    integer(c_int), intent(inout) :: unit
    if (unit < 1 .or. unit > last_unit) return
    if (plans(unit)%device == 'CDR' .and. .not. is_open(unit)) unit = 5
  end subroutine

  subroutine rewind_statement(block) bind(c, name='__wrap__gfortran_st_rewind')
    integer(c_int) :: block(2)
    call find_cards(block(2))
    if (block(2) >= 1 .and. block(2) <= last_unit) then
      if (spool_of(block(2)) /= '') plans(block(2))%rewound = is_open(block(2))
    end if
    call real_rewind(block)
  end subroutine

  subroutine backspace_statement(block) bind(c, name='__wrap__gfortran_st_backspace')
    integer(c_int) :: block(2)
    call find_cards(block(2))
    call real_backspace(block)
  end subroutine

  subroutine close_statement(block) bind(c, name='__wrap__gfortran_st_close')
    integer(c_int) :: block(2)
    if (block(2) >= 1 .and. block(2) <= last_unit) plans(block(2)) = plan()
    call real_close(block)
  end subroutine

  ! Where character number `at`, from 0, lies in an array whose elements have `bytes`.
  integer function place_of(at, bytes)
    integer, intent(in) :: at
    integer(word_bytes), intent(in) :: bytes
    integer :: held
    held = bytes
    if (word_bytes == 8 .and. mod(bytes, 8) == 0) held = bytes / 8 * 5
    place_of = at / held * bytes + mod(at, held) + 1
  end function
end module
)";

constexpr std::string_view routines = R"(
! DEC's OPEN leaves it to the first transfer to say whether the file is formatted.
subroutine galaxy_open(number, device, access, name, record_size, has_handler, *)
  use galaxy_units
  implicit none
  integer(word_bytes) :: number, record_size
  integer :: unit, at
  character(*) :: device, access, name
  logical(word_bytes) :: has_handler
  character(:), allocatable :: given, small
  unit = int(number)
  if (unit < 1 .or. unit > last_unit) error stop 'OPEN: the unit must be from 1 to 99'
  if (name == '' .and. device /= 'DSK' .and. (unit == 5 .or. unit == 6)) return
  close (unit)
  given = ''
  small = ''
  do at = 1, len(name)
    if (name(at:at) <= ' ') cycle
    given = given // name(at:at)
    small = small // achar(iachar(name(at:at)) + merge(32, 0, name(at:at) >= 'A' .and. name(at:at) <= 'Z'))
  end do
  if (given /= '' .and. index(given, '.') == 0 .and. .not. exists(given)) then
    given = given // '.DAT'
    small = small // '.dat'
  end if
  if (given /= '' .and. .not. exists(given) .and. exists(small)) given = small
  plans(unit) = plan(device, access, given, int(record_size))
  if (device == '' .and. given /= '') plans(unit)%device = 'DSK'
  if (plans(unit)%device /= 'DSK' .or. (access /= 'SEQIN' .and. access /= 'RANDIN')) return
  if (exists(file_of(unit))) return
  if (has_handler) return 1
  write (0, '(2a)') '?File not found: ', file_of(unit)
  call exit(1)
end

subroutine galaxy_pack(text, address, bytes)
  use galaxy_units
  implicit none
  character(*) :: text
  integer(c_intptr_t) :: address
  integer(word_bytes) :: bytes
  integer :: at, filled
  character, pointer :: array(:)
  filled = (place_of(len(text) - 1, bytes) + bytes - 1) / bytes * bytes
  call c_f_pointer(transfer(address, c_null_ptr), array, [filled])
  array = ' '
  do at = 1, len(text)
    array(place_of(at - 1, bytes)) = text(at:at)
  end do
end

subroutine galaxy_unpack(text, address, bytes)
  use galaxy_units
  implicit none
  character(*) :: text
  integer(c_intptr_t) :: address
  integer(word_bytes) :: bytes
  integer :: at
  character, pointer :: array(:)
  call c_f_pointer(transfer(address, c_null_ptr), array, [place_of(len(text) - 1, bytes)])
  do at = 1, len(text)
    text(at:at) = array(place_of(at - 1, bytes))
  end do
end

subroutine galaxy_date(words)
  use galaxy_units
  implicit none
  character :: words(*)
  character(30) :: now
  call fdate(now)
  now = now(9:10) // '-' // now(5:7) // '-' // now(23:24)
  call galaxy_pack(now(1:9), loc(words), int(merge(8, 1, word_bytes == 8), word_bytes))
end

subroutine galaxy_time(word)
  use galaxy_units
  implicit none
  character :: word(*)
  character(30) :: now
  call fdate(now)
  call galaxy_pack(now(12:11 + min(5, word_bytes)), loc(word), int(word_bytes, word_bytes))
end

subroutine galaxy_leave_line_open
  use galaxy_units
  line_is_open = .true.
end

function galaxy_is_line_open()
  use galaxy_units
  logical(word_bytes) :: galaxy_is_line_open
  galaxy_is_line_open = line_is_open
end

function galaxy_ran()
  use galaxy_units
  implicit none
  real(word_bytes) :: galaxy_ran
  logical, save :: started = .false.
  ! The generator's first number is all but zero.
  if (.not. started) galaxy_ran = rand(0)
  started = .true.
  galaxy_ran = rand(0)
end

subroutine galaxy_setran(seed)
  use galaxy_units
  implicit none
  integer(word_bytes) :: seed
  call srand(int(iand(seed, 2147483647_word_bytes)))
end

subroutine galaxy_releas(unit)
  use galaxy_units
  implicit none
  integer(word_bytes) :: unit
  if (unit /= 5 .and. unit /= 6) close (unit)
end

! Only a terminal can answer. Where the input is cards, the program goes on.
subroutine galaxy_pause(text)
  implicit none
  character(*) :: text
  character :: answer
  integer :: fault
  write (6, '(2a)') ' PAUSE ', text
  if (.not. isatty(5)) return
  write (6, '(a)') ' Type G to continue, or X to exit.'
  read (5, '(a)', iostat=fault) answer
  if (fault == 0 .and. scan(answer, 'Xx') > 0) stop
end

! It limits the number of warnings of arithmetic faults, and there are none.
subroutine galaxy_errset
end
)";

const Words wrapped_calls = {"read", "write", "write_done", "rewind", "backspace", "close"};

}  // namespace

std::string fortran_runtime_source(WordSize size, bool dec_file_names) {
  std::string source = format(
      "module galaxy_units\n  use iso_c_binding\n  implicit none\n"
      "  integer, parameter :: terminal_unit = {}, reread_unit = {}, word_bytes = {}\n"
      "  logical, parameter :: dec_file_names = .{}.\n"
      "  character(*), parameter :: printer_variable = '{}'\n  interface\n",
      terminal_unit, reread_unit, size == WordSize::wide ? 8 : 4, dec_file_names, printer_variable(0));
  for (const std::string& call : wrapped_calls) {
    source += format(
        "    subroutine real_{0}(block) bind(c, name='__real__gfortran_st_{0}')\n"
        "      import\n      integer(c_int) :: block(2)\n    end subroutine\n",
        call);
  }
  return format("{}  end interface{}{}", source, units, routines);
}

std::string_view fortran_runtime_linker_script() {
  return "PROVIDE(date_ = galaxy_date_); PROVIDE(time_ = galaxy_time_);\n"
         "PROVIDE(setran_ = galaxy_setran_); PROVIDE(errset_ = galaxy_errset_);\n"
         "PROVIDE(releas_ = galaxy_releas_);\n";
}

Words fortran_runtime_linker_options() {
  Words options;
  for (const std::string& call : wrapped_calls) options.push_back("-Wl,--wrap=_gfortran_st_" + call);
  return options;
}

}  // namespace galaxy
