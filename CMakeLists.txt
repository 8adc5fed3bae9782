cmake_minimum_required(VERSION 3.18)
project(splitopt VERSION 1.0.0 DESCRIPTION "Find, check and export splitting schemes" LANGUAGES C)

option(SPLITOPT_TESTS "Build the unit tests and benchmarks, which need cmocka" OFF)
option(SPLITOPT_FUZZ "Build the fuzz targets, which need clang" OFF)
option(SPLITOPT_WERROR "Treat warnings as errors" OFF)
set(SPLITOPT_SANITIZE "" CACHE STRING "A value for -fsanitize=")

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_FLAGS_RELEASE "-O2")
set(CMAKE_C_FLAGS_SANITIZE "-O1")
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}/bin)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}/lib)

add_compile_definitions(_GNU_SOURCE SPLITOPT_VERSION="${PROJECT_VERSION}")
# Tables leave their last fields to zero, and callbacks share signatures.
add_compile_options(-Wall -Wextra -Wshadow -Wno-missing-field-initializers -Wno-unused-parameter -fno-math-errno)
if(SPLITOPT_WERROR)
  add_compile_options(-Werror)
endif()
if(SPLITOPT_SANITIZE)
  add_compile_options(-g -fno-omit-frame-pointer -fsanitize=${SPLITOPT_SANITIZE} -fno-sanitize-recover=all)
  add_link_options(-fsanitize=${SPLITOPT_SANITIZE})
endif()
if(SPLITOPT_FUZZ)
  add_compile_options(-fsanitize=fuzzer-no-link)
endif()
include_directories(${PROJECT_SOURCE_DIR})

include(cmake/dependencies.cmake)
include(cmake/embed.cmake)

function(add_module name)
  file(GLOB sources CONFIGURE_DEPENDS ${ARGN})
  list(FILTER sources EXCLUDE REGEX "/main\\.c$")
  add_library(${name} STATIC ${sources})
endfunction()

# Includes and links point one way: clients -> daemon -> sql -> base -> core.
add_module(core core/support/*.c core/words/*.c core/tape/*.c core/scheme/*.c core/class/*.c
           core/reduction/*.c core/conditions/*.c core/solver/*.c core/homotopy/*.c core/search/*.c)
target_link_libraries(core PUBLIC PkgConfig::NLOPT m)

add_module(exact core/exact/*.c)
target_link_libraries(exact PUBLIC core ${ARB_LIBRARIES})

add_library(libsplitopt SHARED core/splitopt.c)
target_link_libraries(libsplitopt PRIVATE core)
target_include_directories(libsplitopt INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/core/include>
                                                 $<INSTALL_INTERFACE:include>)
set_target_properties(libsplitopt PROPERTIES OUTPUT_NAME splitopt EXPORT_NAME splitopt
                      VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})

add_module(base base/*.c)
target_link_libraries(base PUBLIC core PkgConfig::JANSSON)

add_module(sql sql/*.c)
embed_files(sql embedded_migrations sql/migrations/*.sql)
target_link_libraries(sql PUBLIC base exact PkgConfig::SQLITE)

add_module(daemon daemon/*.c daemon/request/*.c daemon/catalogue/*.c)
embed_files(daemon embedded_schemes configs/catalogue.json configs/rivals.json)
target_link_libraries(daemon PUBLIC sql PkgConfig::UV PkgConfig::INIH Threads::Threads)

add_module(clients clients/*/*.c)
embed_files(clients embedded_presets configs/*.ini configs/pairs/*.ini)
embed_files(clients embedded_data configs/merits.json configs/published.json clients/report/*.html
            clients/report/*.css clients/report/*.js clients/slurm/*.sh)
target_link_libraries(clients PUBLIC daemon PkgConfig::FFTW PkgConfig::LAPACKE)

add_executable(splitoptd daemon/main.c)
target_link_libraries(splitoptd PRIVATE daemon)
add_executable(splitopt clients/cli/main.c)
target_link_libraries(splitopt PRIVATE clients)

include(cmake/install.cmake)
if(SPLITOPT_TESTS OR SPLITOPT_FUZZ)
  enable_testing()
  add_subdirectory(tests)
endif()
