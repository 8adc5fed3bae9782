# embed_files(TARGET TABLE GLOB...) compiles files into a target as an array of embedded_file (lib/base/embedded.h).
# At build time this file runs again, as the script that writes the C source.

if(CMAKE_SCRIPT_MODE_FILE)
  set(source "#include \"lib/base/embedded.h\"\n\nconst embedded_file ${TABLE}[] = {\n")
  foreach(path IN LISTS FILES)
    get_filename_component(name "${path}" NAME)
    file(READ "${path}" bytes HEX)
    string(REGEX REPLACE "(..)" "\\\\x\\1" bytes "${bytes}")
    string(APPEND source "    {\"${name}\", \"${bytes}\"},\n")
  endforeach()
  file(WRITE "${OUTPUT}" "${source}    {0, 0},\n};\n")
  return()
endif()

set(EMBED_SCRIPT ${CMAKE_CURRENT_LIST_FILE})

function(embed_files target table)
  file(GLOB files CONFIGURE_DEPENDS ${ARGN})
  set(output ${CMAKE_BINARY_DIR}/embedded/${table}.c)
  add_custom_command(OUTPUT ${output}
                     COMMAND ${CMAKE_COMMAND} -DTABLE=${table} "-DFILES=${files}" -DOUTPUT=${output} -P ${EMBED_SCRIPT}
                     DEPENDS ${files} ${EMBED_SCRIPT} VERBATIM)
  target_sources(${target} PRIVATE ${output})
endfunction()

# embed_blank_archive(TARGET GLOB) compiles in the database that these migrations make: see sql/main.c.
function(embed_blank_archive target pattern)
  file(GLOB migrations CONFIGURE_DEPENDS ${pattern})
  set(output ${CMAKE_BINARY_DIR}/embedded/blank_archive.c)
  add_executable(blank-archive sql/main.c)
  set_target_properties(blank-archive PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}/embedded)
  target_include_directories(blank-archive PRIVATE ${PROJECT_BINARY_DIR}/roots/sql)
  target_link_libraries(blank-archive PRIVATE PkgConfig::SQLITE)
  # It must run wherever the build does, which a sanitized program may not.
  target_compile_options(blank-archive PRIVATE -fno-sanitize=all)
  target_link_options(blank-archive PRIVATE -fno-sanitize=all)
  add_custom_command(OUTPUT ${output} COMMAND blank-archive ${output} ${migrations}
                     DEPENDS blank-archive ${migrations} VERBATIM)
  target_sources(${target} PRIVATE ${output})
endfunction()
