// Times the whole-network Dijkstra of Boost Graph and of LEMON.
//
// Standard input:  NODES ARCS REQUESTS, then "from to metric bandwidth" for each arc in ascending
//                  order of "from", then "from to bandwidth" for each request.
// Standard output: for each library, its name, its microseconds for a request, and the cost of each
//                  request (-1 for no path).
#include <boost/graph/compressed_sparse_row_graph.hpp>
#include <boost/graph/dijkstra_shortest_paths_no_color_map.hpp>
#include <lemon/dijkstra.h>
#include <lemon/static_graph.h>

#include <chrono>
#include <iostream>
#include <set>
#include <string>
#include <vector>

struct Arc { int from, to, metric; long long bandwidth; };
struct Request { int from, to; long long bandwidth; };

// The arcs that one bandwidth leaves. Pruning is not timed.
struct Pruned {
  int nodes;
  std::vector<std::pair<int, int>> ends;
  std::vector<int> metrics;
};

class BoostSearch {
  using Graph = boost::compressed_sparse_row_graph<boost::directedS, boost::no_property, int,
                                                   boost::no_property, unsigned, unsigned>;
  // Boost can only be stopped early by an exception from a visitor.
  struct Arrived {};
  struct Lookout : boost::default_dijkstra_visitor {
    unsigned destination;
    void examine_vertex(unsigned vertex, const Graph &) const {
      if (vertex == destination) throw Arrived{};
    }
  };
  Graph graph;
  std::vector<int> costs;
  std::vector<unsigned> parents;

 public:
  explicit BoostSearch(const Pruned &p)
      : graph(boost::edges_are_sorted, p.ends.begin(), p.ends.end(), p.metrics.begin(), p.nodes),
        costs(p.nodes), parents(p.nodes) {}

  int cost(int from, int to) {
    auto parameters = boost::weight_map(get(boost::edge_bundle, graph));
    try {
      boost::dijkstra_shortest_paths_no_color_map(
          graph, from,
          parameters.distance_map(costs.data()).predecessor_map(parents.data()).visitor(Lookout{{}, unsigned(to)}));
      return -1;
    } catch (Arrived) {
      return costs[to];
    }
  }
};

class LemonSearch {
  lemon::StaticDigraph graph;
  lemon::StaticDigraph::ArcMap<int> metrics{graph};
  lemon::Dijkstra<lemon::StaticDigraph> search{graph, metrics};

 public:
  explicit LemonSearch(const Pruned &p) {
    graph.build(p.nodes, p.ends.begin(), p.ends.end());
    for (size_t arc = 0; arc < p.metrics.size(); arc++) metrics[graph.arc(arc)] = p.metrics[arc];
  }

  int cost(int from, int to) {
    return search.run(graph.node(from), graph.node(to)) ? search.dist(graph.node(to)) : -1;
  }
};

template <class Search>
void measure(const std::string &name, int nodes, const std::vector<Arc> &arcs, const std::vector<Request> &requests) {
  std::set<long long> bandwidths;
  for (const Request &request : requests) bandwidths.insert(request.bandwidth);
  std::vector<int> costs(requests.size());
  std::chrono::duration<double, std::micro> spent{};
  for (long long bandwidth : bandwidths) {
    Pruned pruned{nodes, {}, {}};
    for (const Arc &arc : arcs) {
      if (arc.bandwidth < bandwidth) continue;
      pruned.ends.emplace_back(arc.from, arc.to);
      pruned.metrics.push_back(arc.metric);
    }
    Search search(pruned);
    auto start = std::chrono::steady_clock::now();
    for (size_t i = 0; i < requests.size(); i++)
      if (requests[i].bandwidth == bandwidth) costs[i] = search.cost(requests[i].from, requests[i].to);
    spent += std::chrono::steady_clock::now() - start;
  }
  std::cout << name << ' ' << spent.count() / requests.size();
  for (int cost : costs) std::cout << ' ' << cost;
  std::cout << '\n';
}

int main() {
  size_t nodes, arc_count, request_count;
  std::cin >> nodes >> arc_count >> request_count;
  std::vector<Arc> arcs(arc_count);
  std::vector<Request> requests(request_count);
  for (Arc &arc : arcs) std::cin >> arc.from >> arc.to >> arc.metric >> arc.bandwidth;
  for (Request &request : requests) std::cin >> request.from >> request.to >> request.bandwidth;
  measure<BoostSearch>("Boost", nodes, arcs, requests);
  measure<LemonSearch>("LEMON", nodes, arcs, requests);
}
