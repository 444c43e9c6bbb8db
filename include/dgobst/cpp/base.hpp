/** @file
 * Errors, arrays and handles in C++.
 */
#ifndef DGOBST_CPP_BASE_HPP
#define DGOBST_CPP_BASE_HPP

#include <array>
#include <cstdlib>
#include <cstring>
#include <dgobst/dgobst.h>
#include <exception>
#include <initializer_list>
#include <iterator>
#include <memory>
#include <mutex>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

/** The C++ wrapper; dgobst.hpp has its rules. */
namespace dgobst {

/** A failed call. what() is the library's message. */
class Error : public std::runtime_error {
public:
  /** Pairs a status with its message. */
  Error(dgobst_status status, const std::string &message)
      : std::runtime_error(message), status_(status) {}

  /** What the C function returned. */
  dgobst_status status() const noexcept { return status_; }

private:
  dgobst_status status_;
};

/** @cond */
namespace detail {

/* What a callable threw on the thread that called the library. */
inline thread_local std::exception_ptr thrown_here;

/* What thread-safe callables threw. One of the library's threads cannot tell whose call it serves,
 * so the callback returns a ticket, which the library quotes in the message that the caller gets.
 */
class Mailbox {
public:
  int post(std::exception_ptr exception) {
    const std::lock_guard<std::mutex> lock(mutex_);
    last_ = last_ + 1 < 2 * first_ticket ? last_ + 1 : first_ticket;
    slot(last_) = {last_, std::move(exception)};
    return last_;
  }

  std::exception_ptr collect(const char *message) {
    constexpr char marker[] = "returned ";
    const char *quote = std::strstr(message, marker);
    if (!quote) return nullptr;
    const long ticket = std::strtol(quote + sizeof marker - 1, nullptr, 10);
    const std::lock_guard<std::mutex> lock(mutex_);
    auto &[number, exception] = slot(ticket);
    return number == ticket ? std::exchange(exception, nullptr) : nullptr;
  }

private:
  using Slot = std::pair<int, std::exception_ptr>;
  Slot &slot(long ticket) { return slots_[static_cast<std::size_t>(ticket) % slots_.size()]; }

  static constexpr int first_ticket = 1000000000;
  std::mutex mutex_;
  int last_ = first_ticket;
  std::array<Slot, DGOBST_MAX_THREADS> slots_;
};

inline Mailbox &mailbox() {
  static Mailbox box;
  return box;
}

inline void rethrow_from_callable(dgobst_status status) {
  std::exception_ptr exception = std::exchange(thrown_here, nullptr);
  if (status == DGOBST_ERROR_CALLBACK && !exception)
    exception = mailbox().collect(dgobst_error_message());
  if (status != DGOBST_OK && exception) std::rethrow_exception(exception);
}

} // namespace detail
/** @endcond */

/** Throws unless @p status is #DGOBST_OK: what a callable threw during the call, or else an Error.
 */
inline void check(dgobst_status status) {
  detail::rethrow_from_callable(status);
  if (status != DGOBST_OK) throw Error(status, dgobst_error_message());
}

/** An array that someone else owns: any contiguous container, a pointer with a count, or, as an
 * argument, a list in braces. */
template <class T> class Span {
public:
  /** No entries. */
  Span() = default;

  /** @p size entries from @p data on. */
  Span(T *data, int64_t size) : data_(data), size_(size) {}

  /** All of a std::vector, a std::array, a C array or the like. */
  template <class Container, class = std::enable_if_t<std::is_convertible_v<
                                 decltype(std::data(std::declval<Container &>())), T *>>>
  Span(Container &&container) // NOLINT(bugprone-forwarding-reference-overload): it copies too.
      : Span(std::data(container), static_cast<int64_t>(std::size(container))) {}

  /** A list, which lasts until the end of the statement. */
  Span(std::initializer_list<std::remove_const_t<T>> list)
      : Span(std::data(list), static_cast<int64_t>(list.size())) {}

  T *data() const { return data_; }                   /**< The first entry. */
  int64_t size() const { return size_; }              /**< The number of entries. */
  T *begin() const { return data_; }                  /**< For loops over the entries. */
  T *end() const { return data_ + size_; }            /**< Past the last entry. */
  T &operator[](int64_t i) const { return data_[i]; } /**< Entry @p i, unchecked. */

private:
  T *data_ = nullptr;
  int64_t size_ = 0;
};

/** Numbers that a call reads. */
using Values = Span<const double>;

/** The reference that each wrapper class holds. */
template <class Wrapper, class C, C *(*Retain)(C *), void (*Release)(C *)> class Handle {
public:
  /** The empty object. */
  Handle() = default;
  /** Shares the C object. */
  Handle(const Handle &other) noexcept : handle_(Retain(other.handle_)) {}
  /** Leaves @p other empty. */
  Handle(Handle &&other) noexcept : handle_(other.detach()) {}
  /** Drops this reference and takes the other. */
  Handle &operator=(Handle other) noexcept {
    std::swap(handle_, other.handle_);
    return *this;
  }
  /** Drops the reference. */
  ~Handle() { Release(handle_); }

  /** Takes over the caller's reference. */
  static Wrapper adopt(C *handle) noexcept {
    Wrapper wrapper;
    wrapper.handle_ = handle;
    return wrapper;
  }

  /** Adds a reference to a borrowed handle. */
  static Wrapper share(C *handle) noexcept { return adopt(Retain(handle)); }

  /** Calls any C @p creator whose last argument receives a new handle, with the others. */
  template <class Creator, class... Arguments>
  static Wrapper create(Creator creator, const Arguments &...arguments) {
    Wrapper wrapper;
    check(creator(arguments..., &wrapper.handle_));
    return wrapper;
  }

  /** The C handle, borrowed. */
  C *get() const noexcept { return handle_; }
  /** The C handle, borrowed. */
  operator C *() const noexcept { return handle_; }
  /** Gives the reference to the caller, and becomes empty. */
  C *detach() noexcept { return std::exchange(handle_, nullptr); }

private:
  C *handle_ = nullptr;
};

/** @cond */
namespace detail {

/* Whether a call that an observer may stop ran to its end. */
inline bool completed(dgobst_status status) {
  if (status == DGOBST_CANCELLED)
    rethrow_from_callable(status);
  else
    check(status);
  return status == DGOBST_OK;
}

/* Calls a C function whose last argument receives the answer. */
template <class Answer, class Query, class... Arguments>
Answer ask(Query query, const Arguments &...arguments) {
  Answer answer{};
  check(query(arguments..., &answer));
  return answer;
}

inline std::vector<double> numbers(int64_t count) {
  return std::vector<double>(static_cast<std::size_t>(count));
}

template <class T> int count_of(Span<T> array) {
  if (array.size() > INT32_MAX)
    throw Error(DGOBST_ERROR_LIMIT, "an array has 2^31 entries or more");
  return static_cast<int>(array.size());
}

template <class T> T *exactly(const char *name, Span<T> array, int64_t size) {
  if (array.size() == size) return array.data();
  throw Error(DGOBST_ERROR_MISMATCH, name + (" has " + std::to_string(array.size())) +
                                         " entries; it must have " + std::to_string(size));
}

/* The number of points in x. An empty object has no dimension, and the C call refuses it. */
inline int64_t points_in(const char *name, Values x, int dim) {
  if (dim <= 0) return 0;
  if (x.size() % dim == 0) return x.size() / dim;
  throw Error(DGOBST_ERROR_MISMATCH, name + (" has " + std::to_string(x.size())) +
                                         " entries; it must have a multiple of " +
                                         std::to_string(dim));
}

template <class Wrapper> auto handles_of(Span<const Wrapper> wrappers) {
  return std::vector<decltype(wrappers[0].get())>(wrappers.begin(), wrappers.end());
}

/* Runs a callable for a C callback. One that returns false asks to stop. */
template <class F, class... Arguments>
int run_guarded(unsigned flags, F &callable, Arguments &&...arguments) noexcept {
  try {
    if constexpr (std::is_void_v<std::invoke_result_t<F &, Arguments...>>) {
      callable(std::forward<Arguments>(arguments)...);
      return 0;
    } else {
      static_assert(std::is_same_v<std::invoke_result_t<F &, Arguments...>, bool>,
                    "this callable must return void or bool");
      return callable(std::forward<Arguments>(arguments)...) ? 0 : 1;
    }
  } catch (...) {
    if (flags & DGOBST_THREAD_SAFE) return mailbox().post(std::current_exception());
    thrown_here = std::current_exception();
    return 1;
  }
}

/* A callable behind a C callback's user pointer. */
template <class F, class... Arguments> struct Closure {
  F callable;
  unsigned flags;

  static int call(Arguments... arguments, void *user) noexcept {
    Closure &closure = *static_cast<Closure *>(user);
    return run_guarded(closure.flags, closure.callable, arguments...);
  }
  static void destroy(void *user) noexcept { delete static_cast<Closure *>(user); }
};

/* Has install(callback, user, cleanup) give a callable to a C object, which owns it if that
 * returns. */
template <class... Arguments, class F, class Install>
void hand_over(F callable, unsigned flags, Install install) {
  using Owned = Closure<F, Arguments...>;
  std::unique_ptr<Owned> closure(new Owned{std::move(callable), flags});
  install(&Owned::call, static_cast<void *>(closure.get()), &Owned::destroy);
  static_cast<void>(closure.release());
}

template <class F, class... Arguments>
using IfCallable = std::enable_if_t<std::is_invocable_v<F &, Arguments...>>;

} // namespace detail
/** @endcond */

} // namespace dgobst

#endif
