/* What becomes of the links, the owner and the open descriptors of a file that is replaced. */
#include "io/sample.h"

#include <fcntl.h>
#include <grp.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <sys/xattr.h>

static small_file file;

static dgobst_status export_to(const char *path) {
  dgobst_field *u = small_field(1);
  const dgobst_status status = dgobst_write_npy(path, NULL, u);
  dgobst_field_release(u);
  return status;
}

static struct stat status_of(const char *path) {
  struct stat about = {0};
  assert_int_equal(lstat(path, &about), 0);
  return about;
}

static void a_dangling_link_gets_its_target(void **state) {
  (void)state;
  char absolute[4096];
  assert_int_equal(mkdir("folder", 0700), 0);
  assert_non_null(getcwd(absolute, sizeof absolute - 16));
  memcpy(absolute + strlen(absolute), "/folder/third", sizeof "/folder/third");
  assert_int_equal(symlink("folder/second", "first") | symlink(absolute, "folder/second") |
                       symlink("../real", "folder/third") | symlink("none/real", "astray"),
                   0);
  assert_ok(export_to("first"));
  assert_true(S_ISLNK(status_of("first").st_mode) && S_ISLNK(status_of("folder/third").st_mode));
  assert_true(S_ISREG(status_of("real").st_mode) && status_of("real").st_size == 192 + 24 * 8);
  assert_status(export_to("astray"), DGOBST_ERROR_IO, "No such file");
  assert_true(S_ISLNK(status_of("astray").st_mode));
  assert_int_equal(unlink("folder/second") | unlink("folder/third"), 0);
}

static void the_file_behind_a_descriptor_stays(void **state) {
  (void)state;
  write_small_file("log", "earlier", 7);
  const int log = open("log", O_WRONLY | O_APPEND);
  char path[32];
  (void)snprintf(path, sizeof path, "/dev/fd/%d", log);
  assert_status(export_to(path), DGOBST_ERROR_IO, "open descriptor");
  for (int stream = STDOUT_FILENO; stream <= STDERR_FILENO; stream++) {
    const int kept = dup(stream);
    assert_int_equal(dup2(log, stream), stream);
    const dgobst_status by_device =
        export_to(stream == STDOUT_FILENO ? "/dev/stdout" : "/dev/stderr");
    const dgobst_status by_name = export_to("log");
    assert_int_equal(dup2(kept, stream), stream);
    assert_int_equal(by_device, DGOBST_ERROR_IO);
    assert_status(by_name, DGOBST_ERROR_IO, "goes to that file");
    assert_int_equal(close(kept), 0);
  }
  read_small_file("log", &file);
  assert_string_equal(file.bytes, "earlier");
  assert_int_equal(close(log), 0);
}

static void assert_rights(const char *path, uid_t owner, gid_t group, mode_t mode) {
  const struct stat about = status_of(path);
  assert_true(about.st_size > 0);
  assert_int_equal(about.st_uid, owner);
  assert_int_equal(about.st_gid, group);
  assert_int_equal(about.st_mode & 0777, mode);
}

static void the_owner_and_the_group_stay(void **state) {
  (void)state;
  enum { OWNER = 1001, WRITER, TEAM, STRANGERS };
  write_small_file("a", "", 0);
  write_small_file("b", "", 0);
  if (geteuid() != 0 || chown("a", OWNER, TEAM) != 0) skip();
  assert_int_equal(chmod("a", 0660) | chown("b", WRITER, STRANGERS) | chmod("b", 0664), 0);
  assert_ok(export_to("a"));
  assert_rights("a", OWNER, TEAM, 0660);

  assert_int_equal(chmod(".", 0777), 0);
  const pid_t child = fork();
  if (child == 0)
    _exit(setgroups(1, &(gid_t){TEAM}) || setgid(WRITER) || setuid(WRITER) || export_to("a") ||
          export_to("b"));
  int end = -1;
  assert_int_equal(waitpid(child, &end, 0), child);
  assert_int_equal(end, 0);
  assert_rights("a", WRITER, TEAM, 0660);
  assert_rights("b", WRITER, WRITER, 0644);
}

static void extended_attributes_stay(void **state) {
  (void)state;
  char value[8] = "";
  write_small_file("a", "", 0);
  if (setxattr("a", "user.run", "seven", 5, 0) != 0) skip();
  assert_ok(export_to("a"));
  assert_int_equal(getxattr("a", "user.run", value, sizeof value), 5);
  assert_string_equal(value, "seven");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      folder_test(a_dangling_link_gets_its_target),
      folder_test(the_file_behind_a_descriptor_stays),
      folder_test(the_owner_and_the_group_stay),
      folder_test(extended_attributes_stay),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
