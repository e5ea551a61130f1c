// Boost's Boykov-Kolmogorov max-flow on the grid that maxflow.go writes, given
// every advantage: a compressed graph with 32-bit indices, and at most one
// terminal edge for each pixel.
#include <algorithm>
#include <boost/graph/compressed_sparse_row_graph.hpp>
#include <boost/graph/boykov_kolmogorov_max_flow.hpp>
#include <boost/range/iterator_range.hpp>
#include <boost/version.hpp>
#include <cstdio>
#include <ctime>
#include <fstream>
#include <string>
#include <vector>

struct Cell { double source, sink, right, down; };
struct Arc { double capacity; unsigned id; };  // arcs 2k and 2k+1 are twins
using Graph = boost::compressed_sparse_row_graph<boost::directedS, boost::no_property, Arc,
                                                 boost::no_property, unsigned, unsigned>;

int main(int, char** argv) {
  const unsigned side = std::stoi(argv[2]), pixels = side * side, source = pixels, sink = pixels + 1;
  std::vector<Cell> cells(pixels);
  std::ifstream(argv[1], std::ios::binary).read(reinterpret_cast<char*>(cells.data()), pixels * sizeof(Cell));

  std::vector<std::pair<unsigned, unsigned>> ends;
  std::vector<Arc> arcs;
  auto join = [&](unsigned a, unsigned b, double ab, double ba) {
    ends.insert(ends.end(), {{a, b}, {b, a}});
    const unsigned id = arcs.size();
    arcs.insert(arcs.end(), {{ab, id}, {ba, id + 1}});
  };
  double direct = 0;
  for (unsigned i = 0; i < pixels; i++) {
    const Cell& c = cells[i];
    direct += std::min(c.source, c.sink);
    if (c.source > c.sink) join(source, i, c.source - c.sink, 0);
    if (c.sink > c.source) join(i, sink, c.sink - c.source, 0);
    if ((i + 1) % side != 0) join(i, i + 1, c.right, c.right);
    if (i + side < pixels) join(i, i + side, c.down, c.down);
  }
  Graph graph(boost::edges_are_unsorted_multi_pass, ends.begin(), ends.end(), arcs.begin(), pixels + 2);

  std::vector<Graph::edge_descriptor> byId(arcs.size()), twins(arcs.size());
  std::vector<double> residual(arcs.size());
  const auto index = get(boost::edge_index, graph);
  for (auto e : boost::make_iterator_range(edges(graph))) byId[graph[e].id] = e;
  for (auto e : boost::make_iterator_range(edges(graph))) twins[get(index, e)] = byId[graph[e].id ^ 1];

  std::printf("Boost %d.%d Boykov-Kolmogorov\n", BOOST_VERSION / 100000, BOOST_VERSION / 100 % 1000);
  while (std::fflush(stdout) == 0 && std::getchar() != EOF) {
    const std::clock_t start = std::clock();
    const double flow = boost::boykov_kolmogorov_max_flow(
        graph, get(&Arc::capacity, graph), boost::make_iterator_property_map(residual.begin(), index),
        boost::make_iterator_property_map(twins.begin(), index), get(boost::vertex_index, graph), source, sink);
    std::printf("%f %f\n", double(std::clock() - start) / CLOCKS_PER_SEC, direct + flow);
  }
}
