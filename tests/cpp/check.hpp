// The harness of the C++ tests. Each test prints one line, "ok NAME" or "FAIL NAME".

#ifndef CHECK_HPP
#define CHECK_HPP

#include <iostream>
#include <optional>
#include <stdexcept>
#include <string>

#include <lpms.hpp>

#define CHECK(...) require(static_cast<bool>(__VA_ARGS__), __LINE__, #__VA_ARGS__)
#define FAILS(code, ...) CHECK(code_of([&] { return __VA_ARGS__; }) == lpms::ErrorCode::code)
#define RUN(test) run(#test, test)

inline int failures = 0;

inline void require(bool holds, int line, const char *condition) {
    if (!holds) {
        throw std::logic_error("line " + std::to_string(line) + ": " + condition);
    }
}

template <class Call>
std::optional<lpms::ErrorCode> code_of(Call call) {
    try {
        static_cast<void>(call());
        return std::nullopt;
    } catch (const lpms::Error &error) {
        return error.code();
    }
}

inline void run(const char *name, void (*test)()) {
    try {
        test();
        std::cout << "ok " << name << std::endl;
    } catch (const std::exception &error) {
        std::cout << "FAIL " << name << ": " << error.what() << std::endl;
        ++failures;
    }
}

#endif
