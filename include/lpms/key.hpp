// Names of settings that carry the type of their value. keys.hpp has one for each setting.

#ifndef LPMS_KEY_HPP
#define LPMS_KEY_HPP

#include <cstddef>
#include <cstdint>
#include <iterator>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include "error.hpp"
#include "flags.hpp"
#include "info.hpp"
#include "value.hpp"

namespace lpms {

/// Names something that Sensor::get() reads as a `T`.
template <class T>
struct ReadKey {
    const char *name;
};

/// Names something that Sensor::set() can change too.
template <class T>
struct Key : ReadKey<T> {};

/// The word as the library spells it, such as "gyr_acc"; empty if it is no enumerator.
template <class Word, class = decltype(detail::Vocabulary<Word>::words)>
constexpr std::string_view name(Word word) noexcept {
    const auto &words = detail::Vocabulary<Word>::words;
    const auto index = static_cast<std::size_t>(word);
    return index < std::size(words) ? words[index] : std::string_view();
}

namespace detail {

/// A bool that nothing else converts to: as a plain bool, the text "off" would be true.
struct Switch {
    template <class Bool, std::enable_if_t<std::is_same_v<Bool, bool>, int> = 0>
    constexpr Switch(Bool state) noexcept : on(state) {}
    bool on;
};

/// What a Key<T> is set to. `T` is not deduced from it, so braces and conversions work.
template <class T>
using Argument = std::conditional_t<std::is_same_v<T, bool>, Switch, T>;

template <class Word>
std::string spell(Word word) {
    if (name(word).empty()) {
        throw Error(ErrorCode::invalid_argument,
                    std::to_string(static_cast<int>(word)) + " is no enumerator of this setting");
    }
    return std::string(name(word));
}

template <class Word>
Word parse(const std::string &text) {
    for (std::size_t index = 0; index < std::size(Vocabulary<Word>::words); ++index) {
        if (Vocabulary<Word>::words[index] == text) {
            return static_cast<Word>(index);
        }
    }
    throw Error(ErrorCode::unsupported,
                "this header has no enumerator for `" + text + "`; get the setting by its name");
}

/// Turns the type of a key into a Value and back.
template <class T>
struct Codec {
    static Value encode(const Argument<T> &argument) {
        if constexpr (std::is_enum_v<T>) {
            return spell(argument);
        } else if constexpr (std::is_same_v<T, bool>) {
            return argument.on;
        } else {
            return argument;
        }
    }

    static T decode(const Value &value) {
        if constexpr (std::is_enum_v<T>) {
            return parse<T>(value.as<std::string>());
        } else if constexpr (std::is_same_v<T, std::int32_t>) {
            return static_cast<T>(value.as<double>());
        } else {
            return value.as<T>();
        }
    }
};

template <class Word>
struct Codec<std::vector<Word>> {
    static Value encode(const std::vector<Word> &argument) {
        Words words;
        for (const Word word : argument) {
            words.push_back(spell(word));
        }
        return words;
    }

    static std::vector<Word> decode(const Value &value) {
        std::vector<Word> words;
        for (const std::string &text : value.as<Words>()) {
            words.push_back(parse<Word>(text));
        }
        return words;
    }
};

template <>
struct Codec<Flags<Status>> {
    static Flags<Status> decode(const Value &value) {
        std::uint32_t bits = 0;
        for (const std::string &text : value.as<Words>()) {
            for (std::uint32_t bit = 1; bit != 0; bit <<= 1) {
                bits |= name(static_cast<Status>(bit)) == text ? bit : 0;
            }
        }
        return Flags<Status>(bits);
    }
};

} // namespace detail

/// One entry for Sensor::set_many(): {"rate", 50} or {setting::rate, 50}.
struct Change {
    Change(std::string setting, Value wanted)
        : name(std::move(setting)), value(std::move(wanted)) {}

    template <class T>
    Change(Key<T> key, const detail::Argument<T> &wanted)
        : name(key.name), value(detail::Codec<T>::encode(wanted)) {}

    std::string name;
    Value value;
};

} // namespace lpms

#endif
