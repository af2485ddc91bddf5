// One queue before several servers, as a plain heap of the times at which they are free. It keeps the statistics of
// `selfsim queue --service`: the share that waited, and the wait's mean, maximum and percentiles from 256 bins an octave.
// The files hold the times, and the tokens of each request, as doubles. Only the loop is timed.
// Usage: servers TIMES TOKENS SECONDS_PER_TOKEN SERVERS
#include <algorithm>
#include <chrono>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <queue>
#include <vector>

static std::vector<double> read(const char* path) {
  std::vector<double> items(std::filesystem::file_size(path) / sizeof(double));
  std::ifstream(path, std::ios::binary).read(reinterpret_cast<char*>(items.data()), items.size() * sizeof(double));
  return items;
}

template <class To, class From>
static To sameBits(From from) {
  To to;
  memcpy(&to, &from, sizeof to);
  return to;
}

int main(int argc, char** argv) {
  if (argc != 5) return fprintf(stderr, "usage: servers TIMES TOKENS SECONDS_PER_TOKEN SERVERS\n"), 2;
  const auto time = read(argv[1]), tokens = read(argv[2]);
  const double tokenTime = atof(argv[3]);
  std::priority_queue freeAt(std::greater<>(), std::vector<double>(atoi(argv[4]), time[0]));
  std::vector<uint64_t> histogram(1 << 16);
  double totalWait = 0, maxWait = 0;

  const auto began = std::chrono::steady_clock::now();
  for (size_t request = 0; request < time.size(); request++) {
    const double start = std::max(time[request], freeAt.top()), wait = start - time[request];
    freeAt.pop();
    freeAt.push(start + tokenTime * tokens[request]);
    totalWait += wait;
    maxWait = std::max(maxWait, wait);
    histogram[sameBits<uint32_t>(float(wait)) >> 15]++;
  }
  const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - began;

  uint32_t bin = 0;
  for (uint64_t seen = histogram[0]; seen < 0.99 * time.size();) seen += histogram[++bin];
  printf("{\"seconds\":%g,\"waitedShare\":%g,\"meanWait\":%g,\"p99\":%g,\"max\":%g}\n", seconds.count(),
         1 - double(histogram[0]) / time.size(), totalWait / time.size(), sameBits<float>(bin << 15), maxWait);
}
