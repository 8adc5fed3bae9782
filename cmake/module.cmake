# add_module(FOLDER [USES FOLDER...] [LINKS LIBRARY...]) makes a static library of a folder, named as it with - for /.
#
# The source tree is on no include path. Instead, each folder has a root of its own in the build tree, which holds only a
# link to that folder. A target sees the roots of the folders that it uses, so any other include is not found.

function(add_module folder)
  cmake_parse_arguments(PARSE_ARGV 1 module "" "" "USES;LINKS")
  string(REPLACE / - target ${folder})
  string(REPLACE / - used "${module_USES}")
  foreach(other IN LISTS used)
    if(NOT TARGET ${other})
      message(FATAL_ERROR "${folder} uses ${other}, which must be added before it")
    endif()
  endforeach()

  set(root ${PROJECT_BINARY_DIR}/roots/${target})
  get_filename_component(parent ${root}/${folder} DIRECTORY)
  file(MAKE_DIRECTORY ${parent})
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/${folder} ${root}/${folder} SYMBOLIC)

  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.c)
  list(FILTER sources EXCLUDE REGEX "/main\\.c$")
  if(sources)
    add_library(${target} STATIC ${sources})
    set(scope PUBLIC)
  else()
    add_library(${target} INTERFACE)
    set(scope INTERFACE)
  endif()
  target_include_directories(${target} ${scope} ${root})
  target_link_libraries(${target} ${scope} ${used} ${module_LINKS})
endfunction()
