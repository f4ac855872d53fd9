# cmake -B build -DWORDS=d=use_ssl
# cmake --build build

cmake_minimum_required(VERSION 3.19)
project(hello C)

set(WORDS "" CACHE STRING "Variables and flags for condbuild, as a list")
find_program(CONDBUILD condbuild REQUIRED)

# Configure again when a file comes or goes, and when one is edited, since its header may have changed.
file(GLOB candidates CONFIGURE_DEPENDS src/*.c condbuild.toml)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${candidates})

# condbuild knows CMake's names for the usual systems and processors.
execute_process(
  COMMAND "${CONDBUILD}" list src "os=${CMAKE_SYSTEM_NAME}" "arch=${CMAKE_SYSTEM_PROCESSOR}" ${WORDS}
          --format cmake
  WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}"
  OUTPUT_FILE "${CMAKE_CURRENT_BINARY_DIR}/selection.cmake"
  COMMAND_ERROR_IS_FATAL ANY
)
include("${CMAKE_CURRENT_BINARY_DIR}/selection.cmake")

add_executable(hello ${CONDBUILD_SOURCES})
target_compile_definitions(hello PRIVATE ${CONDBUILD_DEFINES})
