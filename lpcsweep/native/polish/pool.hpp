// Memory that is used again. Every step needs the same temporaries as the one before, so after
// a thread's first step the system's allocator is out of the loop.
#pragma once

#include <cstddef>
#include <new>
#include <vector>

namespace polish {

class Pool {
  public:
    static void* take(std::size_t bytes) {
        int kind = kind_of(bytes);
        if (kind < KINDS)
            if (void*& head = spare[kind]) {
                void* block = head;
                head = *static_cast<void**>(block);
                return block;
            }
        return fresh(kind < KINDS ? LINE << kind : bytes);
    }

    static void give(void* block, std::size_t bytes) {
        int kind = kind_of(bytes);
        if (kind >= KINDS) return ::operator delete(block, std::align_val_t{LINE});
        *static_cast<void**>(block) = spare[kind];
        spare[kind] = block;
    }

    ~Pool() {
        for (void*& head : spare)
            while (void* block = head) {
                head = *static_cast<void**>(block);
                ::operator delete(block, std::align_val_t{LINE});
            }
    }

  private:
    static constexpr std::size_t LINE = 64;  // of the cache, and the widest register
    static constexpr int KINDS = 16;         // sizes double up to 2 MiB; larger ones are not kept
    static inline thread_local void* spare[KINDS] = {};

    static int kind_of(std::size_t bytes) {
        return bytes <= LINE ? 0 : 64 - __builtin_clzll((bytes - 1) / LINE);
    }

    __attribute__((noinline)) static void* fresh(std::size_t bytes) {
        static thread_local Pool owner;  // frees the spare blocks when the thread ends
        return ::operator new(bytes, std::align_val_t{LINE});
    }
};

template <class T>
struct Pooled {
    using value_type = T;
    Pooled() = default;
    template <class U>
    Pooled(const Pooled<U>&) {}
    T* allocate(std::size_t count) { return static_cast<T*>(Pool::take(count * sizeof(T))); }
    void deallocate(T* block, std::size_t count) { Pool::give(block, count * sizeof(T)); }
    bool operator==(const Pooled&) const { return true; }
    bool operator!=(const Pooled&) const { return false; }
};

template <class T>
using List = std::vector<T, Pooled<T>>;

}  // namespace polish
