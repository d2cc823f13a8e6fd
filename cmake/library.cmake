# The library's files are compiled once, and linked three ways:
#   mmpm::mmpm     shared
#   mmpm::static   static
#   mmpm_internal  static with the internal symbols visible, for tests

find_package(OpenMP REQUIRED COMPONENTS C)
pkg_check_modules(MMPM_DEPS REQUIRED IMPORTED_TARGET fftw3 hwloc libsodium)

# A process must have one OpenMP runtime. fftw3_omp loads gcc's, so with any other compiler FFTW's
# threads are POSIX threads. No pkg-config file names either library: they lie beside fftw3.
set(fftw_threads fftw3_threads)
if(CMAKE_C_COMPILER_ID STREQUAL GNU)
  set(fftw_threads fftw3_omp)
endif()
list(GET MMPM_DEPS_LINK_LIBRARIES 0 fftw_library)
cmake_path(GET fftw_library PARENT_PATH fftw_directory)
find_library(fftw_threads_library ${fftw_threads} PATHS ${fftw_directory} NO_DEFAULT_PATH
             NO_CMAKE_FIND_ROOT_PATH NO_CACHE)
if(NOT fftw_threads_library)
  message(FATAL_ERROR "lib${fftw_threads} is not beside ${fftw_library}: "
                      "build FFTW with --enable-openmp --enable-threads")
endif()
set(dependencies ${fftw_threads_library} PkgConfig::MMPM_DEPS OpenMP::OpenMP_C m)

# The library hides its copy of base/, so the command links this archive too.
file(GLOB base_sources CONFIGURE_DEPENDS base/*.c)
add_library(mmpm_base STATIC ${base_sources})
target_link_libraries(mmpm_base PRIVATE PkgConfig::MMPM_DEPS)

file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS engine/*.c sched/*.c api/*.c)
add_library(mmpm_objects OBJECT ${library_sources})
target_link_libraries(mmpm_objects PRIVATE ${dependencies})
set(objects $<TARGET_OBJECTS:mmpm_base> $<TARGET_OBJECTS:mmpm_objects>)

file(GLOB kernel_sources CONFIGURE_DEPENDS engine/kernels/*.c)
if(NOT MMPM_SANITIZE)
  set_property(SOURCE ${kernel_sources} APPEND PROPERTY COMPILE_OPTIONS -O3)
elseif(MMPM_FUZZ)
  # These parse nothing, so tracing their comparisons would only slow the fuzzers and the tests.
  file(GLOB unfuzzed engine/bootstrap/*.c engine/keys/*.c engine/plan/*.c sched/*.c)
  list(FILTER unfuzzed EXCLUDE REGEX "/(params|spec_bytes|validate|table)\\.c$")
  set_property(SOURCE ${kernel_sources} ${unfuzzed} APPEND PROPERTY COMPILE_OPTIONS
                                                                    -fno-sanitize=fuzzer-no-link)
endif()
# These checks keep the unrolled kernels' variables in memory, and take minutes to compile. The
# tests' emulated kernel is the same source, with all the checks.
if(MMPM_SANITIZE MATCHES "address|undefined")
  set(unchecked -fno-sanitize=undefined)
  if(MMPM_SANITIZE MATCHES address)
    list(APPEND unchecked -fno-sanitize-address-use-after-scope)
  endif()
  set_property(SOURCE engine/kernels/avx2.c engine/kernels/avx512.c APPEND
               PROPERTY COMPILE_OPTIONS ${unchecked})
endif()
# Only these files may use the wider instructions; the library checks the CPU before calling them.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  set_property(SOURCE engine/kernels/avx2.c APPEND PROPERTY COMPILE_OPTIONS -mavx2 -mfma -mprfchw)
  set_property(SOURCE engine/kernels/avx512.c APPEND PROPERTY COMPILE_OPTIONS -mavx512f -mavx512dq
                                                              -mfma -mprfchw)
endif()

add_library(mmpm_internal STATIC EXCLUDE_FROM_ALL ${objects})
target_link_libraries(mmpm_internal PUBLIC ${dependencies})

add_library(mmpm_shared SHARED ${objects})
target_link_libraries(mmpm_shared PRIVATE ${dependencies})
target_link_options(mmpm_shared PRIVATE
                    LINKER:--version-script=${CMAKE_CURRENT_LIST_DIR}/exports.map)
set_target_properties(mmpm_shared PROPERTIES EXPORT_NAME mmpm VERSION ${PROJECT_VERSION}
                                             SOVERSION ${PROJECT_VERSION_MAJOR})

# Visibility means nothing to an archive, whose internal names would clash with a program's. So the
# objects are first linked into one, in which those names can be local.
set(prelinked ${PROJECT_BINARY_DIR}/mmpm_prelinked.o)
add_custom_command(
  OUTPUT ${prelinked}
  COMMAND ${CMAKE_LINKER} -r -o ${prelinked} ${objects}
  COMMAND ${CMAKE_OBJCOPY} --wildcard --keep-global-symbol=mmpm_* ${prelinked}
  DEPENDS mmpm_base mmpm_objects ${objects}
  COMMAND_EXPAND_LISTS VERBATIM)
add_library(mmpm_static STATIC ${prelinked})
set_target_properties(mmpm_static PROPERTIES EXPORT_NAME static LINKER_LANGUAGE C)

# Plain flags, so that the installed package need not look for the dependencies again. gcc's
# runtime goes by name, since its path changes with the compiler's version.
set(openmp_runtime ${OpenMP_C_LIBRARIES})
if(CMAKE_C_COMPILER_ID STREQUAL GNU)
  set(openmp_runtime -lgomp -lpthread)
endif()
list(TRANSFORM MMPM_DEPS_LIBRARY_DIRS PREPEND -L OUTPUT_VARIABLE search_flags)
list(TRANSFORM MMPM_DEPS_LIBRARIES PREPEND -l OUTPUT_VARIABLE library_flags)
set(link_flags ${search_flags} -l${fftw_threads} ${library_flags} ${MMPM_DEPS_LDFLAGS_OTHER}
               ${openmp_runtime} -lm)
target_link_libraries(mmpm_static INTERFACE ${link_flags})

foreach(library mmpm_shared mmpm_static)
  set_target_properties(${library} PROPERTIES OUTPUT_NAME mmpm)
  target_include_directories(${library} INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                                                  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
endforeach()
add_library(mmpm::mmpm ALIAS mmpm_shared)
add_library(mmpm::static ALIAS mmpm_static)
