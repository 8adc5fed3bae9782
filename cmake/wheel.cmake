# What "pip install ." puts into the wheel, beside the Python package.

# The library lies in the package. A wheel holds no links, so it has no version in its name.
install(TARGETS libsplitopt LIBRARY DESTINATION splitopt)
install(FILES lib/include/splitopt.h DESTINATION splitopt)
install(TARGETS splitopt splitoptd RUNTIME DESTINATION ${SKBUILD_SCRIPTS_DIR})

# The libraries that these need stay where the build found them, which may be in a conda environment.
set_target_properties(libsplitopt splitopt splitoptd PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
