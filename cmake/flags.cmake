# How every file of the project is compiled.

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

include_directories(${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/include)
add_compile_definitions(_GNU_SOURCE MMPM_VERSION="${PROJECT_VERSION}")
# Contraction would make rounding, and so keys and outputs, depend on the compiler.
add_compile_options(-ffp-contract=off -fno-math-errno)
add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wstrict-prototypes
                    -Wmissing-prototypes -Wvla -Wformat=2 -Wundef)
if(MMPM_WERROR)
  add_compile_options(-Werror)
endif()

# A project that fetches this one often sets no build type, which would mean no optimisation.
add_compile_options($<$<CONFIG:>:-O2>)

if(MMPM_FUZZ)
  if(NOT CMAKE_C_COMPILER_ID MATCHES Clang)
    message(FATAL_ERROR "MMPM_FUZZ needs clang: configure a new directory with CC=clang")
  endif()
  if(NOT MMPM_SANITIZE)
    set(MMPM_SANITIZE address,undefined)
  endif()
  add_compile_options(-fsanitize=fuzzer-no-link)
endif()

if(MMPM_SANITIZE)
  # Unoptimised, a bootstrap is too slow to test.
  add_compile_options(-fsanitize=${MMPM_SANITIZE} -fno-sanitize-recover=all -O2 -g1
                      -fno-omit-frame-pointer)
  add_compile_definitions(MMPM_SANITIZED)
  add_link_options(-fsanitize=${MMPM_SANITIZE})
endif()
