# cmake -DFILES=... -DOUTPUT=... -P embed_page.cmake: writes the definition of Assets().
set(entries "")
foreach(file ${FILES})
  get_filename_component(name ${file} NAME)
  file(READ ${file} content)
  string(APPEND entries "{\"${name}\", R\"asset(${content})asset\"},\n")
endforeach()
file(WRITE ${OUTPUT} "#include \"clients/viewer/assets.h\"
std::span<const sightline::viewer::Asset> sightline::viewer::Assets() {
static constexpr Asset kAssets[] = {\n${entries}};
return kAssets;
}
")
