# All that the library, the programs and the PCL class need, from conda-forge, and a compiler to match.
name: pcl_concave
channels:
  - conda-forge
dependencies:
  - cmake>=3.21
  - coin-or-clp
  - eigen
  - gcc_linux-64>=11
  - gxx_linux-64>=11
  - libhwy
  - liblzf
  - nanoflann>=1.4
  - ninja
  - nlohmann_json
  - pcl>=1.12 # It brings Boost.
  - pip
  - python>=3.10
